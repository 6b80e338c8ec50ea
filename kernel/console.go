package kernel

import (
	"time"

	"aviion/addr"
	"aviion/event"
	"aviion/host"
	"aviion/kernel/internal/abi"
)

// inputGrace is how long a read of piped input holds up the whole machine
// before others may run. It makes the run the same however promptly the bytes come.
const inputGrace = 100 * time.Millisecond

// console is the host's standard streams. Those that are a terminal there are
// one terminal here, a regular file is one here, and the others look like pipes.
type console struct {
	streams  host.Terminal `state:"streams"`
	examined bool          `state:"examined"`
	ended    bool          `state:"ended"` // standard input has no more
	ahead    []byte        `state:"ahead"` // input from a pipe or file, which poll had to read to know of
	// taken tells that the host's terminal is raw, and the line discipline is at
	// work. That is put off until a program needs it, so that most leave the terminal alone.
	taken    bool `state:"taken"`
	terminal `state:"terminal"`
}

func newConsole() console {
	return console{terminal: terminal{modes: defaultModes(), foreground: firstPID}}
}

func (k *Kernel) terminal() host.Terminal {
	if !k.console.examined {
		k.console.streams, k.console.examined = k.host.Terminal(), true
	}
	return k.console.streams
}

func (k *Kernel) takeTerminal() {
	if !k.console.taken && k.terminal().Stdin {
		k.console.taken = true
		k.host.SetRaw(true)
	}
}

// claimSignalKeys is for a program that handles Ctrl-C, and so must be sent it.
// In a pipeline or a background job the keyboard is some other program's.
func (k *Kernel) claimSignalKeys() {
	if t := k.terminal(); t.Stdout && !t.Background {
		k.takeTerminal()
	}
}

func (k *Kernel) lookForInput() {
	if k.console.taken {
		k.readKeyboard()
	} else {
		k.wake(waitInput)
	}
}

// consoleFile is a standard stream, or /dev/tty. Any of them reads standard input.
type consoleFile struct {
	inert  `state:"inert"`
	stream host.Stream `state:"stream"`
}

func (f *consoleFile) open(*Call, abi.OpenFlags) (node, error) { return f, nil }

// openStreams gives the first process its three descriptors.
func (k *Kernel) openStreams(p *process) {
	for fd, stream := range [...]host.Stream{host.Stdin, host.Stdout, host.Stderr} {
		n, flags := &consoleFile{stream: stream}, abi.WriteOnly
		k.lastPipe++
		s := k.newStatus(abi.FIFO|0o600, k.lastPipe)
		if n.isTerminal(k) {
			tty, _ := k.look(deviceDirectory + "/tty")
			s, flags = tty.status, abi.ReadWrite
		} else if fd == 0 {
			flags = 0
		}
		p.install(fd, k.newFile(n, flags, s))
	}
}

func (f *consoleFile) isTerminal(k *Kernel) bool {
	t := k.terminal()
	return [...]bool{host.Screen: t.Stdin, host.Stdin: t.Stdin, host.Stdout: t.Stdout, host.Stderr: t.Stderr}[f.stream]
}

func (*consoleFile) read(c *Call, f *file, buffer addr.Logical, count uint32) (uint32, error) {
	if count > chunkSize {
		if _, regular := c.k.redirection(f); regular {
			return inChunks(buffer, count, func(at addr.Logical, size uint32) (uint32, error) { return c.readInput(f, at, size) })
		}
	}
	return c.readInput(f, buffer, count)
}

func (c *Call) readInput(f *file, buffer addr.Logical, count uint32) (uint32, error) {
	k, con := c.k, &c.k.console
	// Input cannot be put back, so the buffer is checked first.
	if count = min(count, chunkSize); !c.p.space.Accessible(buffer, count, true) {
		if count = min(count, addr.PageSize-buffer.Offset()); !c.p.space.Accessible(buffer, count, true) {
			return 0, abi.EFAULT
		}
	}
	if k.terminal().Stdin {
		return c.readTerminal(f, buffer, count)
	}
	k.readAhead(int(count), !c.retried && f.flags&(abi.NonBlock|abi.NoDelay) == 0)
	if len(con.ahead) == 0 && !con.ended {
		return c.wouldBlock(f, waitInput)
	}
	n, err := c.p.space.CopyOut(buffer, con.ahead[:min(int(count), len(con.ahead))])
	con.ahead = con.ahead[n:]
	return uint32(n), err
}

// readAhead takes input that is not a terminal's, until count bytes are in hand.
func (k *Kernel) readAhead(count int, patient bool) {
	con := &k.console
	if con.ended || len(con.ahead) >= count {
		return
	}
	if patient && len(con.ahead) == 0 {
		k.host.Wait(inputGrace)
	}
	var data []byte
	if data, con.ended = k.host.Input(count - len(con.ahead)); len(data) > 0 || con.ended {
		con.ahead = append(con.ahead, data...)
		k.wake(waitInput)
	}
}

func (f *consoleFile) write(c *Call, file *file, buffer addr.Logical, count uint32) (uint32, error) {
	if con := &c.k.console; f.isTerminal(c.k) {
		if con.held {
			return c.wouldBlock(file, waitOutput)
		}
		if con.modes.local&stopWriters != 0 {
			if err := c.needForeground(abi.SIGTTOU); err != nil {
				return 0, err
			}
		}
	}
	return inChunks(buffer, count, func(at addr.Logical, size uint32) (uint32, error) {
		text, err := c.copyIn(at, size)
		if err == nil {
			err = c.k.print(f, text)
		}
		if err != nil {
			return 0, err
		}
		return size, nil
	})
}

func (k *Kernel) print(to *consoleFile, text []byte) error {
	if k.events.Wants(event.KindConsole) {
		k.events.Emit(&event.Console{Text: text})
	}
	if k.console.taken && to.isTerminal(k) {
		text = k.console.modes.convertOutput(text)
	}
	if to.stream == host.Stdin { // which can be written only if it is the terminal
		return k.host.Print(host.Screen, text)
	}
	return k.host.Print(to.stream, text)
}

func (f *consoleFile) poll(k *Kernel, wanted pollEvents) (ready pollEvents, on waits) {
	con := &k.console
	if ready = pollOut; con.held {
		ready, on = 0, waitOutput
	}
	if wanted&pollIn == 0 || (f.stream == host.Stdout || f.stream == host.Stderr) && !f.isTerminal(k) {
		return ready, on
	}
	if k.takeTerminal(); con.taken {
		k.readKeyboard()
	} else {
		k.readAhead(1, false)
	}
	if con.ended || len(con.ahead) > 0 || con.readable() {
		return ready | pollIn, on
	}
	return ready, on | waitInput
}
