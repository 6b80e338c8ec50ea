import "./wasm_exec.js";
import { flags } from "./filesystem.js";

// run runs a Go program on a FileSystem, and returns its exit status. Go's package
// syscall expects the globals of Node.js, whose file calls take a callback.
export async function run(module, argv, env, files) {
  const fs = { constants: flags, writeSync: (fd, bytes) => files.write(fd, bytes.slice(), 0, bytes.length, null) };
  for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(files))) {
    if (name === "constructor") continue;
    fs[name] = (...args) => {
      const callback = args.pop();
      let result;
      try {
        result = files[name](...args);
      } catch (error) {
        return callback(typeof error.code === "string" ? error : { code: error instanceof RangeError ? "ENOSPC" : "EIO" });
      }
      if (result instanceof Promise) result.then((value) => callback(null, value));
      else callback(null, result);
    };
  }
  globalThis.fs = fs;
  globalThis.process.cwd = () => files.cwd;

  let status;
  const go = Object.assign(new Go(), { argv, env, exit(code) { status = code; } });
  await go.run(await WebAssembly.instantiate(module, go.importObject));
  return status;
}

// textDevice returns a device that is empty to read, and passes what is written to print.
export function textDevice(print) {
  const decoder = new TextDecoder();
  return {
    read: () => 0,
    write(bytes) {
      print(decoder.decode(bytes, { stream: true }));
      return bytes.length;
    },
  };
}
