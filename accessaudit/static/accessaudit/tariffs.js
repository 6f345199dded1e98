// Problems in a rules file are reported by line, so its text box shows line numbers.
for (const box of document.querySelectorAll("textarea.source")) {
  const frame = document.createElement("div");
  const gutter = document.createElement("pre");
  frame.className = "numbered";
  gutter.setAttribute("aria-hidden", "true");
  box.before(frame);
  frame.append(gutter, box);
  const follow = () => (gutter.scrollTop = box.scrollTop);
  const number = () => {
    gutter.textContent = box.value.split("\n").map((_, index) => index + 1).join("\n");
    follow();
  };
  box.addEventListener("input", number);
  box.addEventListener("scroll", follow);
  number();
}
