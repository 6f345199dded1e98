// A suggestion's link carries the form's values. Fill them in without losing what else was typed.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-fills]");
  if (!link) return;
  event.preventDefault();
  const { elements } = document.querySelector("form.form");
  for (const name of ["value", "basis"]) {
    if (elements[name]) elements[name].value = new URL(link.href).searchParams.get(name);
  }
  elements.value.focus();
});
