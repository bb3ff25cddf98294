// Drag and drop, and answering without leaving the page. The form also works without this script.
const form = document.getElementById("upload");
const chooser = document.getElementById("file");
const answer = document.getElementById("answer");
const progress = document.getElementById("status");
let latest = 0;

function refuse(message) {
  const notice = Object.assign(document.createElement("p"), { className: "notice grave", textContent: message });
  notice.setAttribute("role", "alert");
  answer.replaceChildren(notice);
  progress.textContent = "";
}

async function submit(event) {
  event.preventDefault();
  const request = ++latest;
  const body = new FormData(form);
  const size = [...body.values()].reduce((sum, value) => sum + (value.size ?? 0), 0);
  if (size > form.dataset.limit) {
    const limit = form.dataset.limit / 1e6;
    return refuse(`The upload is larger than the limit of ${limit} MB. Crop it, or raise pdeeg serve --max-upload.`);
  }
  answer.replaceChildren(); // An earlier answer must not stand under a new file's name.
  progress.textContent = "Working…";
  try {
    const response = await fetch("/", { method: "POST", body });
    const text = await response.text();
    if (request !== latest) return;
    if (response.headers.get("content-type").includes("json")) return refuse(JSON.parse(text).error);
    const found = new DOMParser().parseFromString(text, "text/html").getElementById("answer");
    if (!found) return refuse("pdeeg failed on this file. The terminal in which it runs shows why.");
    answer.replaceChildren(...found.childNodes);
    progress.textContent = "";
    answer.focus({ preventScroll: true });
  } catch {
    if (request === latest) refuse("The file could not be sent. Check that it is there, and that pdeeg serve still runs.");
  }
}

function drop(event) {
  document.body.classList.remove("dragging");
  if (event.target.id === "hypnogram" || !event.dataTransfer.files.length) return;
  event.preventDefault();
  if ([...event.dataTransfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory)) {
    return refuse("The page cannot take a folder. Drop the files of one recording, or use pdeeg predict.");
  }
  // What was entered for an earlier recording may be another person's, so it is shown again before it is used.
  chooser.files = event.dataTransfer.files;
  const details = form.querySelector("#hypnogram, select, input[size]");
  if (!details) return form.requestSubmit();
  latest++;
  answer.replaceChildren();
  progress.textContent = "Fill in or check the other fields, then choose Get the answer.";
  details.focus();
}

if (form) {
  form.addEventListener("submit", submit);
  document.addEventListener("drop", drop);
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
}
