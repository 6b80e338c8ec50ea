// This frame runs aviion-window, because Ebitengine takes over a whole document.

import { FileSystem } from "./filesystem.js";
import { Pipe } from "./pipe.js";
import { run, textDevice } from "./process.js";

// Ebitengine polls its input once a frame, and would miss a press and release between two
// frames, as a tap on a touchpad is. So each frame is given one such event, in order.
function paceInput() {
  const queue = [];
  for (const type of ["keydown", "keyup", "mousedown", "mouseup"]) {
    addEventListener(type, (event) => {
      if (!event.isTrusted) return;
      event.preventDefault();
      event.stopPropagation();
      if (!event.repeat || queue.length === 0) queue.push(event);
    }, { capture: true });
  }
  const request = requestAnimationFrame;
  window.requestAnimationFrame = (frame) => request((time) => {
    const event = queue.shift();
    if (event) document.querySelector("canvas").dispatchEvent(new event.constructor(event.type, event));
    frame(time);
  });
}

// The page calls start. The promise is rejected if the program fails.
window.start = async (module, protocol, port, print) => {
  paceInput();
  const pipe = new Pipe(port);
  const status = await run(module, ["aviion-window", protocol], {}, new FileSystem([pipe, pipe, textDevice(print)]));
  if (status !== 0) throw new Error(`it exited with status ${status}`);
};
