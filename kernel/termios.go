package kernel

import (
	"bytes"
	"cmp"
	"encoding/binary"

	"aviion/addr"
	"aviion/kernel/internal/abi"
)

// The modes that have an effect: of input, of output, and local.
const (
	stripInput      = 0x20
	newLineToReturn = 0x40
	ignoreReturn    = 0x80
	returnToNewLine = 0x100
	flowControl     = 0x400

	processOutput   = 0x1
	addReturn       = 0x4
	returnAsNewLine = 0x8

	signalKeys  = 0x1
	canonical   = 0x2
	echoKeys    = 0x8
	echoErase   = 0x10
	echoKill    = 0x20
	echoNewLine = 0x40
	noFlush     = 0x80
	stopWriters = 0x100
)

// The places of the control keys. Two have another use when not canonical.
const (
	keyInterrupt = 0
	keyQuit      = 1
	keyErase     = 2
	keyKill      = 3
	keyEndOfFile = 4
	keyMinimum   = 4
	keyEndOfLine = 5
	keyTime      = 5
	keyStart     = 8
	keyStop      = 9
	keySuspend   = 10

	defaultErase = 0x7f
)

// The commands of ioctl.
const (
	getModes        = 0x402474c0
	setModesNow     = 0x802474c1
	setModesDrained = 0x802474c2
	setModesFlushed = 0x802474c3
	drainOutput     = 0x200074c4
	flushQueues     = 0x200074c5
	sendBreak       = 0x200074c6
	getForeground   = 0x200074c7
	setForeground   = 0x200074c8
	controlFlow     = 0x200074c9
	getWindowSize   = 0x40087468
	setWindowSize   = 0x80087467
	countInput      = 0x4004667f
)

const termiosSize = 36

type termios struct {
	input      uint32   `state:"input"`
	output     uint32   `state:"output"`
	control    uint32   `state:"control"`
	local      uint32   `state:"local"`
	discipline byte     `state:"discipline"`
	keys       [19]byte `state:"keys"`
}

func defaultModes() termios {
	const speed9600, eightBits, receiver, control = 13, 0x30, 0x80, 0x1f
	return termios{
		input: returnToNewLine | flowControl, output: processOutput | addReturn,
		control: speed9600<<24 | speed9600<<16 | eightBits | receiver,
		local:   signalKeys | canonical | echoKeys | echoErase | echoKill,
		keys: [19]byte{
			keyInterrupt: 'C' & control, keyQuit: '\\' & control, keyErase: defaultErase, keyKill: 'U' & control,
			keyEndOfFile: 'D' & control, keyStart: 'Q' & control, keyStop: 'S' & control, keySuspend: 'Z' & control,
		},
	}
}

// is reports whether a key is the given control key. Zero disables one.
func (m *termios) is(place int, key byte) bool { return key != 0 && m.keys[place] == key }

func (m *termios) convertInput(key byte) (_ byte, kept bool) {
	if m.input&stripInput != 0 {
		key &= 0x7f
	}
	switch {
	case key == '\r' && m.input&ignoreReturn != 0:
		return 0, false
	case key == '\r' && m.input&returnToNewLine != 0:
		key = '\n'
	case key == '\n' && m.input&newLineToReturn != 0:
		key = '\r'
	}
	return key, true
}

func (m *termios) convertOutput(text []byte) []byte {
	if m.output&processOutput == 0 {
		return text
	}
	converted := make([]byte, 0, len(text)+bytes.Count(text, []byte("\n")))
	for _, b := range text {
		if b == '\n' && m.output&addReturn != 0 {
			converted = append(converted, '\r')
		} else if b == '\r' && m.output&returnAsNewLine != 0 {
			b = '\n'
		}
		converted = append(converted, b)
	}
	return converted
}

func (m *termios) echo(key byte) []byte {
	switch {
	case m.local&echoKeys == 0:
		return nil
	case key < ' ' && key != '\n' && key != '\t' && key != '\r':
		return []byte{'^', key + '@'}
	default:
		return []byte{key}
	}
}

func (f *consoleFile) ioctl(c *Call, command, argument uint32) (uint32, error) {
	k, con, at := c.k, &c.k.console, addr.Logical(argument)
	if command == countInput {
		f.poll(k, pollIn)
		return 0, c.store(at, uint32(len(con.ahead)+con.available()))
	}
	if !f.isTerminal(k) {
		return 0, abi.ENOTTY
	}
	switch m := &con.modes; command {
	case getModes:
		data := append(appendWords(nil, m.input, m.output, m.control, m.local), m.discipline)
		return 0, c.copyOut(at, append(data, m.keys[:]...))
	case getForeground:
		return uint32(con.foreground), nil
	case getWindowSize:
		size := k.host.Terminal()
		return 0, c.store(at, uint32(cmp.Or(con.rows, size.Rows))<<16|uint32(cmp.Or(con.columns, size.Columns)), 0)
	case drainOutput, sendBreak:
		return 0, nil
	}
	if err := c.needForeground(abi.SIGTTOU); err != nil {
		return 0, err
	}
	return 0, c.changeTerminal(command, argument)
}

func (c *Call) changeTerminal(command, argument uint32) error {
	const flushOutput, flushBoth, suspendOutput, resumeOutput, lastFlowAction = 1, 2, 0, 1, 3
	k, t := c.k, &c.k.console.terminal
	switch {
	case command == setModesNow, command == setModesDrained, command == setModesFlushed:
		data, err := c.copyIn(addr.Logical(argument), termiosSize)
		if err != nil {
			return err
		}
		if k.takeTerminal(); command == setModesFlushed {
			t.discardInput()
		}
		word := func(n int) uint32 { return binary.BigEndian.Uint32(data[4*n:]) }
		t.setModes(termios{word(0), word(1), word(2), word(3), data[16], [19]byte(data[17:])})
	case command == flushQueues && argument <= flushBoth:
		if argument != flushOutput {
			t.discardInput()
		}
	case command == controlFlow && argument <= lastFlowAction:
		if argument <= resumeOutput {
			t.held = argument == suspendOutput
		}
	case command == setForeground:
		if !k.hasGroup(int(argument), firstPID) || c.p.session != firstPID {
			return abi.EPERM
		}
		t.foreground = int(argument)
	case command == setWindowSize:
		words, err := c.load(addr.Logical(argument), 2)
		if err != nil {
			return err
		}
		if rows, columns := uint16(words[0]>>16), uint16(words[0]); rows != t.rows || columns != t.columns {
			t.rows, t.columns = rows, columns
			k.postGroup(t.foreground, abi.SIGWINCH)
		}
	default:
		return abi.EINVAL
	}
	k.wake(waitInput | waitOutput)
	return nil
}
