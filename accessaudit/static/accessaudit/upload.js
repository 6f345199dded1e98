// Sends the files of web/upload.html one at a time, so that each shows its progress and a
// failure loses only that file. Without this script the form posts them all at once.
(() => {
  const form = document.querySelector("form.upload");
  const input = form.elements.files;
  const button = form.querySelector("button");
  const status = form.querySelector("[role=status]");
  const list = form.querySelector("ul");
  const count = (n) => `${n} file${n === 1 ? "" : "s"}`;
  const holdPage = (event) => event.preventDefault();
  const FAILURES = {
    0: "The connection was lost.",
    200: "You are signed out. Sign in again in another tab, then reload this page.",
    413: "It is larger than this server accepts. Split or compress it.",
  };
  let uploaded = 0;

  function addRow(file) {
    const row = list.appendChild(document.createElement("li"));
    row.textContent = file.name;
    const bar = row.appendChild(document.createElement("progress"));
    bar.value = 0;
    bar.setAttribute("aria-label", file.name);
    return { file, bar };
  }

  // Resolves to what went wrong, or to nothing.
  function send(file, bar) {
    const body = new FormData(form);
    body.set("files", file);
    const request = new XMLHttpRequest();
    request.open("POST", form.action);
    request.setRequestHeader("Accept", "application/json");
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => (bar.value = total ? loaded / total : 0);
    request.send(body);
    return new Promise((resolve) => {
      request.onloadend = () => {
        const { status: code, response } = request;
        if (code === 204) return resolve();
        resolve(response?.error ?? FAILURES[code] ?? `The server did not take it (error ${code}).`);
      };
    });
  }

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    list.replaceChildren();
    const rows = [...input.files].map(addRow);
    const failed = new DataTransfer();
    button.disabled = true;
    addEventListener("beforeunload", holdPage);
    for (const [index, { file, bar }] of rows.entries()) {
      status.textContent = `Sending ${index + 1} of ${rows.length}. Keep this page open.`;
      const problem = await send(file, bar);
      const outcome = document.createElement("p");
      outcome.className = problem ? "error" : "help";
      outcome.textContent = problem ?? "Uploaded.";
      bar.replaceWith(outcome);
      if (problem) failed.items.add(file);
      else uploaded += 1;
    }
    removeEventListener("beforeunload", holdPage);
    button.disabled = false;
    input.files = failed.files;
    if (failed.files.length) {
      status.textContent = `${count(failed.files.length)} did not arrive. Upload tries those again.`;
    } else {
      sessionStorage.setItem(form.action, `Uploaded ${count(uploaded)}.`);
      // Not reload(): this page may be the answer to a POST.
      location.replace(location.pathname + location.search);
    }
  });

  status.textContent = sessionStorage.getItem(form.action);
  sessionStorage.removeItem(form.action);
  if (status.textContent) form.scrollIntoView({ block: "center" });
})();
