// The worker runs one aviion command, so that a busy guest does not freeze the page.

import { FileSystem, flags } from "./filesystem.js";
import { Pipe } from "./pipe.js";
import { run, textDevice } from "./process.js";

// The page hears of output and of changed files at these intervals, in milliseconds.
const outputInterval = 100, fileInterval = 1000;

// windowDevice has the page start aviion-window when the device is first used.
function windowDevice() {
  let pipe;
  const connect = () => {
    const { port1, port2 } = new MessageChannel();
    postMessage({ kind: "window", port: port2 }, [port2]);
    return new Pipe(port1);
  };
  return { read: (buffer) => (pipe ??= connect()).read(buffer), write: (bytes) => (pipe ??= connect()).write(bytes) };
}

// watch returns a function that sends the page the files that have changed since its last call.
function watch(fs) {
  const stamps = () => new Map(fs.workingFiles().map(({ name, stamp }) => [name, stamp]));
  let sent = stamps();
  return () => {
    for (const { name, stamp, bytes } of fs.workingFiles()) {
      if (sent.get(name) !== stamp) postMessage({ kind: "file", name, contents: new Blob([bytes]) });
      sent.delete(name);
    }
    for (const name of sent.keys()) postMessage({ kind: "file", name });
    sent = stamps();
  };
}

async function main({ module, args, files }) {
  let text = "", flushed = 0;
  const flush = () => {
    if (text) postMessage({ kind: "output", text });
    [text, flushed] = ["", Date.now()];
  };
  // Outside the debugger a guest never yields, so a timer is not enough.
  const output = textDevice((more) => {
    text += more;
    if (Date.now() - flushed > outputInterval) flush();
  });
  const fs = new FileSystem([output, output, output], { window: windowDevice() });
  for (const [name, blob] of files) {
    const fd = fs.open(name, flags.O_CREAT | flags.O_WRONLY, 0o755);
    fs.write(fd, new Uint8Array(await blob.arrayBuffer()), 0, blob.size, 0);
    fs.close(fd);
  }
  const sendFiles = watch(fs);
  setInterval(flush, outputInterval);
  setInterval(sendFiles, fileInterval);

  const status = await run(module, ["aviion", ...args], { TERM: "vt100", TMPDIR: "/tmp" }, fs);
  flush();
  sendFiles();
  postMessage({ kind: "exit", status });
}

onmessage = ({ data }) => main(data).catch(reportError);
