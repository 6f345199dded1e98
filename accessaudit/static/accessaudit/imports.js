// Refuse a file that is over the limit before it is sent, and say that a long upload is under way.
const input = document.querySelector("input[data-limit]");

input.addEventListener("change", () => {
  const large = [...input.files].find((file) => file.size > Number(input.dataset.limit));
  const message = large && `${large.name} is over the limit of ${input.dataset.limitText}. Split it.`;
  input.setCustomValidity(message || "");
  if (large) input.reportValidity();
});

input.form.addEventListener("submit", (event) => {
  if (input.validity.customError) {
    event.preventDefault();
    event.stopPropagation();
    input.reportValidity();
  } else if (input.files.length && !input.form.querySelector("progress")) {
    const bar = document.createElement("progress");
    bar.ariaLabel = "Uploading";
    input.form.append(bar);
  }
});
