// The page loads the two programs, and starts them afresh for each command.

const $ = (id) => document.getElementById(id);
const maxOutput = 200_000; // characters
const snapshotMagic = "aviion snapshot ";
const welcome = $("stage").firstElementChild;

// files is the working directory as it passes from one command to the next: a Blob for each name.
const files = new Map();
let worker;

const report = (text) => { $("status").textContent = text; };

async function get(name) {
  const response = await fetch(name);
  if (!response.ok) throw new Error(`${name}: HTTP status ${response.status}`);
  return response;
}

async function compile(name, progress) {
  const counter = new TransformStream({
    transform(chunk, next) { progress(chunk.length); next.enqueue(chunk); },
  });
  let data = await new Response((await get(name)).body.pipeThrough(counter)).blob();
  // Some servers have the browser decompress a .gz file.
  if (await data.slice(0, 4).text() !== "\0asm") data = data.stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(data).arrayBuffer());
}

async function load() {
  const site = await (await get("site.json")).json();
  for (const { name, about } of site.demos) $("demos").add(new Option(`${name}: ${about}`, name));
  const bar = $("progress"), megabytes = (n) => (n / 1e6).toFixed(1);
  bar.max = site.bytes;
  const progress = (n) => {
    bar.value += n;
    report(`Loading: ${megabytes(bar.value)} of ${megabytes(bar.max)} MB`);
  };
  const [emulator, display] = await Promise.all(["aviion", "aviion-window"].map((name) => compile(`${name}.wasm.gz`, progress)));
  bar.hidden = true;
  $("controls").disabled = false;
  report("Ready.");
  return { emulator, display, protocol: site.protocol };
}

const loaded = load();
loaded.catch((error) => report(`The emulator could not be loaded: ${error.message}`));

function print(text) {
  const output = $("output");
  output.textContent = (output.textContent + text).slice(-maxOutput);
  output.scrollTop = output.scrollHeight;
}

function listFiles() {
  for (const link of $("files").querySelectorAll("a")) URL.revokeObjectURL(link.href);
  $("files").replaceChildren(...[...files].map(([name, data]) => {
    const item = document.createElement("li");
    item.append(Object.assign(document.createElement("a"), { textContent: name, download: name, href: URL.createObjectURL(data) }));
    return item;
  }));
}

function openWindow({ display, protocol }, port) {
  const frame = Object.assign(document.createElement("iframe"), { src: "window.html", title: "The emulator's window" });
  frame.addEventListener("load", () => {
    acceptDrops(frame.contentWindow);
    frame.contentWindow.focus();
    frame.contentWindow.start(display, protocol, port, print).catch((error) => report(`The window failed: ${error.message}`));
  }, { once: true });
  $("stage").replaceChildren(frame);
}

// Words are split as a shell splits them, with quotes but no escapes.
const split = (line) => (line.match(/(?:'[^']*'|"[^"]*"|\S)+/g) ?? []).map((word) => word.replace(/'([^']*)'|"([^"]*)"/g, "$1$2"));
const quote = (word) => /^[\w.+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`;

function stop(status) {
  worker?.terminate();
  $("stage").replaceChildren(welcome);
  report(status);
}

async function start(line) {
  const programs = await loaded;
  stop("Started.");
  $("command").value = line;
  $("output").textContent = "";
  const self = worker = new Worker("worker.js", { type: "module" });
  worker.onerror = (event) => stop(`The emulator failed: ${event.message ?? "its script did not load"}`);
  worker.onmessage = ({ data }) => {
    if (self !== worker) return;
    switch (data.kind) {
      case "output":
        return print(data.text);
      case "window":
        return openWindow(programs, data.port);
      case "file":
        if (data.contents) files.set(data.name, data.contents);
        else files.delete(data.name);
        return listFiles();
      case "exit":
        return stop(`Exited with status ${data.status}.`);
    }
  };
  worker.postMessage({ module: programs.emulator, args: split(line), files });
}

// openFiles keeps copies of the visitor's files, and debugs the first that is not a header.
async function openFiles(chosen) {
  for (const file of chosen) {
    try {
      files.set(file.name, new Blob([await file.arrayBuffer()]));
    } catch {
      return report(`${file.name} cannot be read. Choose files, not a directory.`);
    }
    listFiles();
  }
  const main = chosen.find((file) => !/\.(h|inc)$/.test(file.name));
  if (!main) return;
  const isSnapshot = await main.slice(0, snapshotMagic.length).text() === snapshotMagic;
  $("demos").value = "";
  await start(`debug --window ${isSnapshot ? "--restore " : ""}${quote(main.name.replace(/^-/, "./-"))}`);
}

function acceptDrops(target) {
  target.addEventListener("dragover", (event) => event.preventDefault());
  target.addEventListener("drop", (event) => {
    event.preventDefault();
    event.stopPropagation(); // or Ebitengine would take the files
    openFiles([...event.dataTransfer.files]);
  }, { capture: true });
}

acceptDrops(window);
$("open").onclick = () => $("picker").click();
$("picker").onchange = ({ target }) => {
  openFiles([...target.files]);
  target.value = ""; // so that the same file can be chosen again
};
$("demos").onchange = ({ target }) => target.value && start(`demo ${target.value} --debug --window`);
$("form").onsubmit = (event) => {
  event.preventDefault();
  start($("command").value);
};
