// capacity is how many bytes may be unread before a write waits.
const capacity = 64 << 10;

// Pipe is one end of a two-way byte stream over a MessagePort. A message is either
// bytes, or the number of bytes that the other end has read.
export class Pipe {
  #port;
  #chunks = [];
  #unread = 0;
  #waiting = [];

  constructor(port) {
    this.#port = port;
    port.onmessage = ({ data }) => {
      if (typeof data === "number") this.#unread -= data;
      else this.#chunks.push(data);
      for (const wake of this.#waiting.splice(0)) wake();
    };
  }

  #message() { return new Promise((wake) => this.#waiting.push(wake)); }

  async read(buffer) {
    while (this.#chunks.length === 0) await this.#message();
    const chunk = this.#chunks.shift(), n = Math.min(chunk.length, buffer.length);
    buffer.set(chunk.subarray(0, n));
    if (n < chunk.length) this.#chunks.unshift(chunk.subarray(n));
    this.#port.postMessage(n);
    return n;
  }

  async write(bytes) {
    this.#port.postMessage(bytes);
    this.#unread += bytes.length;
    while (this.#unread > capacity) await this.#message();
    return bytes.length;
  }
}
