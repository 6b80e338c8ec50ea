// Uses the site in dist/web as a visitor would. Run it with "make test-web".

const assert = require("node:assert/strict");
const { execSync } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const http = require("node:http");
const path = require("node:path");
const { after, afterEach, before, test } = require("node:test");
const { chromium } = require("playwright-core");

const site = "dist/web", screenshots = "bin/screenshots";
const timeout = 60_000; // milliseconds
const types = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

// The viewport gives the window its usual 1440 by 900 pixels. These are places in that.
const viewport = { width: 1440, height: 1047 };
const state = { x: 90, y: 17, width: 100, height: 24 }, count = { x: 850, y: 860, width: 132, height: 28 };
const translation = { x: 612, y: 130, width: 812, height: 262 }, runButton = { x: 260, y: 862, width: 1, height: 1 };
const skyBlue = [0x56, 0xb4, 0xe9];

let server, browser, page, origin;
const requests = [], errors = [];

before(async () => {
  server = http.createServer((request, response) => {
    const name = path.basename(request.url) || "index.html";
    fs.readFile(path.join(site, name), (error, data) => {
      response.writeHead(error ? 404 : 200, { "Content-Type": types[path.extname(name)] ?? "application/octet-stream" }).end(data);
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  origin = `http://127.0.0.1:${server.address().port}`;
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execSync("command -v chromium", { encoding: "utf8" }).trim(),
    args: ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
  });
  page = await browser.newPage({ viewport });
  page.setDefaultTimeout(timeout);
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("request", (request) => requests.push(`${request.method()} ${request.url()}`));
});

afterEach(async (t) => {
  await screenshot(t.name.replace(/\W+/g, "-"));
  assert.deepEqual(errors.splice(0), []);
});

after(async () => {
  await browser?.close();
  server.close();
});

const screenshot = (name) => page.screenshot({ path: path.join(screenshots, `${name}.png`) });
const sees = (id, text) => page.locator(id).filter({ hasText: text }).waitFor();

async function until(what, condition) {
  for (const deadline = Date.now() + timeout; !await condition(); await page.waitForTimeout(50)) {
    assert.ok(Date.now() < deadline, `never saw ${what}`);
  }
}

// picture returns a part of the window as it is on the screen, as a PNG file.
async function picture(part) {
  const { x, y } = await page.locator("iframe").boundingBox();
  return page.screenshot({ clip: { ...part, x: x + part.x, y: y + part.y } });
}

async function colour(part) {
  return page.evaluate(async (png) => {
    const context = new OffscreenCanvas(1, 1).getContext("2d");
    context.drawImage(await createImageBitmap(new Blob([new Uint8Array(png)])), 0, 0);
    return [...context.getImageData(0, 0, 1, 1).data.slice(0, 3)];
  }, [...await picture(part)]);
}

const windowOpens = () => until("the Run button", async () => String(await colour(runButton)) === String(skyBlue));
const shows = (part, png) => until("an earlier picture again", async () => png.equals(await picture(part)));

// changes presses a key, and waits for a part of the picture to change. It returns that part as it was.
async function changes(part, key) {
  const was = await picture(part);
  await page.keyboard.press(key);
  await until(`a change after ${key}`, async () => !was.equals(await picture(part)));
  return was;
}

// aviion runs a command from the page's own command line, and returns its output.
async function aviion(line, status = 0) {
  await page.fill("#command", line);
  await page.press("#command", "Enter");
  await sees("#status", "Exited");
  const output = await page.textContent("#output");
  assert.equal(await page.textContent("#status"), `Exited with status ${status}.`, output);
  return output;
}

// save saves a snapshot from the window's command line, which must have the keyboard.
async function save(name) {
  await page.keyboard.type(`save ${name}\n`);
  await page.getByRole("link", { name, exact: true }).waitFor();
}

async function drop(name, contents) {
  const dataTransfer = await page.evaluateHandle(([name, bytes]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  }, [name, [...Buffer.from(contents)]]);
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await until("its command", async () => (await page.inputValue("#command")).includes(name));
}

test("the site is under 10 MB", () => {
  const size = fs.readdirSync(site).reduce((sum, name) => sum + fs.statSync(path.join(site, name)).size, 0);
  assert.ok(size < 10e6, `${size} bytes`);
});

test("the page shows progress as it loads", async () => {
  const held = new Promise((hold) => page.route("**/aviion.wasm.gz", hold, { times: 1 }));
  await page.goto(origin);
  await sees("#status", /Loading: [1-9]\.\d of \d+\.\d MB/);
  await screenshot("loading");
  await (await held).continue();
  await sees("#status", "Ready.");
});

test("the lost-DMA demo runs, and steps backwards", async () => {
  await page.selectOption("#demos", "lost-dma");
  await windowOpens();
  await screenshot("lost-dma-start");
  const start = await picture(translation), paused = await picture(state);
  await page.keyboard.press("F5");
  await sees("#output", /Every byte is right.*Byte 0 is wrong: it is 0, and should be 65/s);
  assert.match(await page.textContent("#output"), /not marked modified.*\[unmarked-dma\]/, "the checker's warning");
  await shows(state, paused);
  await page.keyboard.press("F9");
  await save("end.snap");
  await screenshot("lost-dma-end");

  await changes(count, "F4");
  const oneBack = await changes(count, "F4");
  await save("back.snap");
  await screenshot("lost-dma-back");
  await page.keyboard.press("F6");
  await shows(count, oneBack);
  await page.keyboard.press("F3");
  await shows(translation, start);
  await changes(translation, "F8");
  await screenshot("lost-dma-translation");
  await page.keyboard.press("F10");
  await sees("#status", "Exited");

  const countOf = async (name) => Number((await aviion(`debug --json --restore ${name} -e 'print count'`)).match(/"count":(\d+)/)[1]);
  assert.equal(await countOf("end.snap") - await countOf("back.snap"), 2);
});

test("a snapshot is downloaded, and dropped in again", async () => {
  await aviion("demo lost-dma -e 'break unwire_buffer' -e continue -e 'save wired.snap'");
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("link", { name: "wired.snap" }).click()]);
  await drop("my snapshot", fs.readFileSync(await download.path()));
  await windowOpens();
  await page.keyboard.press("F5");
  await sees("#output", /is wrong/);
});

test("a dropped program runs", async () => {
  await drop("hello", fs.readFileSync("testdata/guests/user/hello"));
  await windowOpens();
  await page.locator("iframe").click({ position: { x: 280, y: 874 } }); // Run
  await sees("#output", "hello from an 88100");
});

test("a dropped C file reads the keyboard, and is paused in an endless loop", async () => {
  await drop("double.c", `#include <stdio.h>
int main(void)
{
	int n;

	scanf("%d", &n);
	printf("twice is %d\\n", 2 * n);
	for (;;)
		n++;
}
`);
  await windowOpens();
  const paused = await changes(state, "F5");
  await page.keyboard.type("21\n");
  await sees("#output", "twice is 42");
  await page.keyboard.press("F5");
  await shows(state, paused);
});

test("a guest has files and directories", async () => {
  await drop("files.c", fs.readFileSync("internal/web/testdata/files.c"));
  assert.equal(await aviion("run files.c"), "kept: one two, 2 links\n");
  await page.getByRole("link", { name: "kept", exact: true }).waitFor();
});

test("a bad file is refused with the reason", async () => {
  await drop("bad.c", "int main(void) { return missing; }\n");
  await sees("#status", "Exited with status 125.");
  await sees("#output", /bad\.c:1:.*missing/);
});

test("nothing was uploaded", () => {
  const allowed = ["", ...fs.readdirSync(site)].map((name) => `GET ${origin}/${name}`);
  assert.ok(requests.length > 0);
  assert.deepEqual(requests.filter((request) => !allowed.includes(request)), []);
});
