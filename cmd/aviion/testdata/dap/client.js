// Drives aviion dap with the client that VS Code's own adapters are tested with.
// Usage: node client.js SCENARIO, in an empty directory, with aviion on the PATH.
'use strict';
const assert = require('assert');
const { execFileSync } = require('child_process');
const fs = require('fs');
const path = require('path');
const { DebugClient } = require('@vscode/debugadapter-testsupport');

const client = new DebugClient('aviion', 'dap', 'aviion');
client.defaultTimeout = 60000;
let output = '';
client.on('output', e => { output += e.body.output; });

const ask = async (command, args) => (await client.customRequest(command, args)).body;
const names = list => list.map(x => x.name);
const lineOf = (file, text) => fs.readFileSync(file, 'utf8').split('\n').findIndex(line => line.includes(text)) + 1;
const breakAt = async (file, ...breakpoints) => (await ask('setBreakpoints', { source: { path: path.resolve(file) }, breakpoints })).breakpoints;

async function launch(config) {
	const capabilities = (await client.initializeRequest()).body;
	assert(capabilities.supportsStepBack);
	await Promise.all([client.waitForEvent('initialized'), client.launchRequest(config)]);
}

// move sends a request, and returns the stop that follows with its stack.
async function move(command, args) {
	const [event, response] = await Promise.all([client.waitForEvent('stopped'), ask(command, args)]);
	const frames = (await ask('stackTrace', { threadId: event.body.threadId })).stackFrames;
	return { ...event.body, response, frames, top: frames[0] };
}

async function scope(frame, name) {
	const { scopes } = await ask('scopes', { frameId: frame.id });
	return children(scopes.find(s => s.name === name));
}

async function children(parent, range) {
	const { variables } = await ask('variables', { variablesReference: parent.variablesReference, ...range });
	return Object.fromEntries(variables.map(v => [v.name, { ...v, parent: parent.variablesReference }]));
}

const value = async (frame, expression) => (await ask('evaluate', { expression, frameId: frame.id, context: 'watch' })).result;
const command = async expression => (await ask('evaluate', { expression, context: 'repl' })).result;

async function runToExit(status, request = 'continue') {
	const [exited] = await Promise.all([client.waitForEvent('exited'), client.waitForEvent('terminated'), ask(request, { threadId: 2 })]);
	assert.strictEqual(exited.body.exitCode, status);
}

const scenarios = {
	// The lost-DMA tutorial, from the wrong byte back to the driver's line.
	async tutorial() {
		execFileSync('aviion', ['demo', 'lost-dma-c', '--export', '.']);
		await launch({ program: 'dma.c', drivers: ['lost-dma-driver.c'], flags: ['--memory', '1M', '--no-check'] });
		const wrong = lineOf('dma.c', 'is wrong');
		const [set] = await breakAt('dma.c', { line: wrong });
		assert(set.verified && set.line === wrong);
		let stop = await move('configurationDone');
		assert.deepStrictEqual([stop.reason, stop.hitBreakpointIds, stop.top.name, stop.top.line], ['breakpoint', [set.id], 'check_buffer', wrong]);
		assert.match(output, /Every byte is right/);
		assert.strictEqual((await scope(stop.top, 'Locals')).i.value, '0');
		assert.strictEqual(await value(stop.top, 'buffer[i]'), "0 '\\000'");

		const guilty = lineOf('dma-driver.c', '\tvm_unwire_memory(');
		assert.match((await command('why buffer')).replace(/\s+/g, ' '), new RegExp(`is lost.* unwired it at \\S+ \\(dma-driver.c:${guilty}\\)`));
		await ask('setExceptionBreakpoints', { filters: [], filterOptions: [{ filterId: 'vm', condition: 'vm_unwire_memory' }] });
		stop = await move('reverseContinue', { threadId: 2 });
		assert.deepStrictEqual(names(stop.frames).slice(0, 4), ['vm_unwire_memory', 'dev_dma_read_write', 'read', 'main']);
		assert.strictEqual((await scope(stop.frames[1], 'Locals')).count.value, '10000');
		stop = await move('stepBack', { threadId: 2 });
		assert.deepStrictEqual([stop.top.source.path, stop.top.line], [fs.realpathSync('dma-driver.c'), guilty]);
	},

	async program() {
		await launch({ program: 'sample.c', stopOnEntry: true });
		let stop = await move('configurationDone');
		assert.deepStrictEqual([stop.reason, stop.top.name, stop.top.line], ['entry', 'main', 50]);
		assert.match(output, /the language is c/);

		const [logged, conditional, missing] = await breakAt('sample.c',
			{ line: 36, logMessage: 'count is {count}' }, { line: 39, condition: 'r->id == 2', hitCondition: '2' }, { line: 900 });
		assert(logged.verified && conditional.line === 40 && !missing.verified);
		stop = await move('continue', { threadId: 2 });
		assert.match(output, /count is 0\ncount is 1\n/);
		const locals = await scope(stop.top, 'Locals');
		assert.deepStrictEqual([locals.count.value, locals.part.value, locals.scale.value], ['1', '2', '1.5']);
		const request = await children(locals.r);
		assert.deepStrictEqual([request.state.value, request.delta.value], ['DONE', '7']);
		assert.strictEqual(await value(stop.top, (await children(request.u)).port.evaluateName), '4660');
		const grid = await children((await scope(stop.top, 'Globals')).grid, { filter: 'indexed', start: 1, count: 1 });
		assert.deepStrictEqual(Object.values(grid).map(v => v.value), ['{4, 5, 6}']);
		assert.strictEqual(await value(stop.frames[1], 'i'), '1');
		assert.strictEqual((await scope(stop.top, 'Registers')).pc.value, stop.top.instructionPointerReference);
		assert.match((await children((await scope(stop.top, 'MMU'))['next access'])).outcome.value, /goes to physical/);

		const memory = await ask('readMemory', { memoryReference: request.name.memoryReference, count: 3 });
		assert.strictEqual(Buffer.from(memory.data, 'base64').toString(), 'two');
		assert.strictEqual((await ask('readMemory', { memoryReference: '0x70000000', count: 8 })).unreadableBytes, 8);
		await ask('writeMemory', { memoryReference: request.name.memoryReference, offset: 1, data: Buffer.from('o').toString('base64') });
		assert.match(await value(stop.top, 'second.name'), /^"too/);
		assert.strictEqual((await ask('setVariable', { variablesReference: locals.part.parent, name: 'part', value: 'part + 10' })).value, '12');
		const { instructions } = await ask('disassemble', { memoryReference: stop.top.instructionPointerReference, instructionOffset: -1, instructionCount: 3 });
		assert.deepStrictEqual(instructions.map(i => i.line), [38, 40, 40]);
		assert.deepStrictEqual((await ask('completions', { text: 'print r->na', column: 12 })).targets.map(t => t.label), ['name']);
		await assert.rejects(value(stop.top, 'nothing'), /no symbol/);
		await assert.rejects(ask('nonsense', {}), /not understood/);

		await breakAt('sample.c');
		await ask('setInstructionBreakpoints', { breakpoints: [{ instructionReference: instructions[1].address, offset: 4 }] });
		stop = await move('continue', { threadId: 2 });
		assert.deepStrictEqual([stop.reason, stop.top.instructionPointerReference], ['instruction breakpoint', instructions[2].address]);
		await ask('setInstructionBreakpoints', { breakpoints: [] });
		for (const [request, line] of [['next', 41], ['stepBack', 40], ['stepOut', 53], ['next', 52], ['next', 53], ['stepIn', 34]]) {
			stop = await move(request, { threadId: 2 });
			assert.deepStrictEqual([request, stop.reason, stop.top.line], [request, 'step', line]);
		}
		await ask('setFunctionBreakpoints', { breakpoints: [{ name: 'factorial', condition: 'n == 1' }] });
		stop = await move('continue', { threadId: 2 });
		assert.deepStrictEqual([stop.reason, names(stop.frames).slice(0, 4)], ['function breakpoint', ['factorial', 'factorial', 'factorial', 'main']]);
		await ask('setFunctionBreakpoints', { breakpoints: [] });
		const { dataId } = await ask('dataBreakpointInfo', { variablesReference: (await scope(stop.top, 'Globals')).total.parent, name: 'total' });
		await ask('setDataBreakpoints', { breakpoints: [{ dataId, accessType: 'write' }] });
		stop = await move('continue', { threadId: 2 });
		assert.strictEqual(stop.reason, 'data breakpoint');
		stop = await move('evaluate', { expression: 'reverse-continue', context: 'repl' });
		assert.strictEqual(stop.top.line, 56);
		await ask('setDataBreakpoints', { breakpoints: [] });
		await runToExit(30);
	},

	// Two processes, a pause, a breakpoint that is set during the run, input, and a crash.
	async processes() {
		fs.writeFileSync('two.c', `#include <stdio.h>
			#include <unistd.h>
			int main(void) {
				char line[80];
				if (fork() == 0)
					pause();
				sleep(1);
				write(1, "ready\\n", 6);
				fgets(line, sizeof line, stdin);
				return *(int *)0x70000000;
			}`);
		await launch({ program: 'two.c' });
		const ready = new Promise(resolve => client.on('output', () => output.includes('ready') && resolve()));
		await ask('configurationDone');
		await ready;
		await move('pause', { threadId: 2 });
		assert.deepStrictEqual((await ask('threads')).threads.map(t => t.id), [2, 3]);
		assert.strictEqual((await ask('stackTrace', { threadId: 3 })).stackFrames.find(f => f.name === 'main').line, 6);
		await ask('continue', { threadId: 2 });
		assert((await breakAt('two.c', { line: 10 }))[0].verified);
		assert.match(await command('info breakpoints'), /two.c:10/);
		let stop = await move('evaluate', { expression: 'input hello', context: 'repl' });
		assert.match(await value(stop.top, 'line'), /^"hello\\n/);
		stop = await move('continue', { threadId: 2 });
		assert.deepStrictEqual([stop.reason, stop.top.line], ['exception', 10]);
		assert.match(stop.text, /SIGSEGV/);
		await runToExit(139);
	},

	async board() {
		await assert.rejects(client.launchRequest({ program: 'absent' }), /absent/);
		await launch({ machine: 'testm88k', program: 'sample.c' });
		await breakAt('sample.c', { line: 26 });
		const stop = await move('configurationDone');
		assert.deepStrictEqual(names((await ask('threads')).threads), ['processor']);
		assert.strictEqual(await value(stop.frames[2], 'n'), '3');
	},

	// Each processor of a board is a thread.
	async processors() {
		await launch({ command: 'demo', program: 'shootdown' });
		await ask('setFunctionBreakpoints', { breakpoints: [{ name: 'enter_address_space' }] });
		let stop = await move('configurationDone');
		assert.deepStrictEqual(names((await ask('threads')).threads), ['processor 0', 'processor 1']);
		assert.deepStrictEqual([stop.threadId, stop.frames[1].name], [2, 'second_processor']);
		const { scopes } = await ask('scopes', { frameId: stop.top.id });
		const { stackFrames } = await ask('stackTrace', { threadId: 1 });
		assert(names(stackFrames).includes('main'));
		assert.strictEqual(await value(stackFrames[0], '$processor'), '0');
		const registers = await children(scopes.find(s => s.name === 'Registers'));
		assert.strictEqual(Number(registers.pc.value), Number(stop.top.instructionPointerReference));
		await ask('setFunctionBreakpoints', { breakpoints: [] });
		stop = await move('next', { threadId: 1 });
		assert(stop.threadId === 1 && names(stop.frames).includes('main'));
	},

	// A demo's sources are in no file.
	async demo() {
		await launch({ command: 'demo', program: 'paging-c', stopOnEntry: true });
		const stop = await move('configurationDone');
		const { content } = await ask('source', { sourceReference: stop.top.source.sourceReference });
		assert.match(content, /int main/);
		const { breakpoints } = await ask('setBreakpoints', { source: stop.top.source, breakpoints: [{ line: stop.top.line + 1 }] });
		assert.strictEqual((await move('continue', { threadId: 2 })).top.line, breakpoints[0].line);
	},

	async pending() {
		fs.writeFileSync('plug.c', 'int plug(int n)\n{\n\treturn n;\n}\n');
		fs.writeFileSync('host.c', '#include <dlfcn.h>\nint main(void) { return ((int (*)(int))dlsym(dlopen("/plug.so", RTLD_NOW), "plug"))(7); }\n');
		execFileSync('aviion', ['cc', '-g', '-shared', '-o', 'plug.so', 'plug.c']);
		await launch({ program: 'host.c' });
		const [set] = await breakAt('plug.c', { line: 3 });
		const [changed, stop] = await Promise.all([client.waitForEvent('breakpoint'), move('configurationDone')]);
		assert(!set.verified && changed.body.breakpoint.verified && changed.body.breakpoint.id === set.id);
		assert.strictEqual(await value(stop.top, 'n'), '7');
		await runToExit(7);
	},
};

client.start().then(scenarios[process.argv[2]]).then(() => client.stop()).catch(error => {
	console.error(error, '\nThe console has:\n' + output);
	process.exit(1);
});
