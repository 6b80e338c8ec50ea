package openbsd

import (
	"encoding/binary"

	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/pty"
	"aviion/kernel/internal/tty"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

const (
	tiocgeta  = 0x402c7413
	tiocseta  = 0x802c7414
	tiocsetaw = 0x802c7415
	tiocsetaf = 0x802c7416
	tiocgetd  = 0x4004741a
	ptmget    = 0x40287401

	termiosSize = 44
	disabledKey = 0xff
)

// The indexes of the control characters that share two places in the kernel's modes.
const vEOF, vEOL, vMin, vTime = 0, 1, 16, 17

// The pair that is not in use is kept in spare places, with a mark that it is there.
const sparePair, spareMark = 16, 18

// modeBits returns the input, output and local modes. Those with no name have no effect, and are only kept.
func modeBits() (input, output, local bsd.Bits[uint32]) {
	return bsd.Bits[uint32]{
			{1, 1}, {2, 2}, {4, 4}, {8, 8}, {0x10, 0x10}, {0x20, tty.ISTRIP}, {0x40, tty.INLCR}, {0x80, tty.IGNCR},
			{0x100, tty.ICRNL}, {0x200, tty.IXON}, {0x400, 0x1000}, {0x800, 0x800}, {0x2000, 0x2000},
		}, bsd.Bits[uint32]{{1, tty.OPOST}, {2, tty.ONLCR}, {0x10, tty.OCRNL}, {0x40, 0x10}, {0x80, 0x20}},
		bsd.Bits[uint32]{
			{1, 0x800}, {2, tty.ECHOE}, {4, tty.ECHOK}, {8, tty.ECHO}, {0x10, tty.ECHONL}, {0x20, 0x400}, {0x40, 0x200},
			{0x80, tty.ISIG}, {0x100, tty.ICANON}, {0x400, 0x8000}, {0x400000, tty.TOSTOP}, {0x80000000, tty.NOFLSH},
		}
}

// keyPlaces pairs the index of each other control character with the kernel's.
func keyPlaces() [][2]int {
	return [][2]int{
		{2, 6}, {3, tty.VERASE}, {4, 14}, {5, tty.VKILL}, {6, 12}, {8, tty.VINTR}, {9, tty.VQUIT}, {10, tty.VSUSP},
		{11, 11}, {12, tty.VSTART}, {13, tty.VSTOP}, {14, 15}, {15, 13}, {18, 7},
	}
}

// pairPlaces returns where the kernel has EOF and EOL, and where it has MIN and TIME.
func pairPlaces(m *tty.Termios) (eof, minimum int) {
	if m.Local&tty.ICANON != 0 {
		return tty.VEOF, sparePair
	}
	return sparePair, tty.VMIN
}

// swapDisabled converts a key either way: the kernel disables one with 0.
func swapDisabled(key byte) byte {
	if key == 0 || key == disabledKey {
		return ^key
	}
	return key
}

func encodeTermios(m tty.Termios) []byte {
	const eightBits, receiver, speed, controlD = 0x300, 0x800, 9600, 4
	eof, minimum := pairPlaces(&m)
	if m.Chars[spareMark] == 0 {
		m.Chars[sparePair], m.Chars[sparePair+1] = 1, 0
		if eof == sparePair {
			m.Chars[eof] = controlD
		}
	}
	keys := [20]byte{vEOF: swapDisabled(m.Chars[eof]), vEOL: swapDisabled(m.Chars[eof+1]), vMin: m.Chars[minimum], vTime: m.Chars[minimum+1]}
	for _, place := range keyPlaces() {
		keys[place[0]] = swapDisabled(m.Chars[place[1]])
	}
	input, output, local := modeBits()
	data := abi.AppendWords(nil, input.Encode(m.Input), output.Encode(m.Output), eightBits|receiver, local.Encode(m.Local))
	return abi.AppendWords(append(data, keys[:]...), speed, speed)
}

func decodeTermios(m tty.Termios, data []byte) tty.Termios {
	word := func(n int) uint32 { return binary.BigEndian.Uint32(data[4*n:]) }
	input, output, local := modeBits()
	m.Input, m.Output, m.Local = input.Decode(word(0)), output.Decode(word(1)), local.Decode(word(3))
	keys := data[16:]
	for _, place := range keyPlaces() {
		m.Chars[place[1]] = swapDisabled(keys[place[0]])
	}
	eof, minimum := pairPlaces(&m)
	m.Chars[eof], m.Chars[eof+1] = swapDisabled(keys[vEOF]), swapDisabled(keys[vEOL])
	m.Chars[minimum], m.Chars[minimum+1], m.Chars[spareMark] = keys[vMin], keys[vTime], 1
	return m
}

func terminalModes(c *abi.Call, t *tty.Terminal) error {
	switch command := c.Args[1]; command {
	case tiocgeta:
		return c.CopyOut(2, encodeTermios(*t.Modes()))
	case tiocgetd:
		return c.Store(2, 0)
	case tiocseta, tiocsetaw, tiocsetaf:
		data, err := c.CopyIn(2, termiosSize)
		if err == nil {
			t.SetModes(decodeTermios(*t.Modes(), data), command == tiocsetaf)
		}
		return err
	default:
		return unix.ENOTTY
	}
}

func isTerminal(f *vfs.File) bool {
	file, ok := f.Ops.(tty.File)
	if !ok {
		return false
	}
	_, err := file.Terminal()
	return err == nil
}

func ioctl() abi.Row {
	row := bsd.Ioctl(terminalModes)
	common := row.Do
	row.Do = abi.OnFile(func(c *abi.Call, f *vfs.File) (uint32, error) {
		if _, ok := f.Ops.(pty.Multiplexer); ok && c.Args[1] == ptmget {
			return 0, openPair(c)
		}
		return common(c)
	})
	return row
}

// openPair is PTMGET, which stores two new descriptors and the names of their files.
func openPair(c *abi.Call) error {
	const nameSize = 16
	number, master, slave, err := c.OpenPseudoTerminal()
	if err != nil {
		return err
	}
	data := abi.AppendWords(nil, uint32(master), uint32(slave))
	for _, name := range [...]string{pty.MasterName(number), pty.SlaveName(number)} {
		data = append(data, abi.Padded("/dev/"+name, nameSize)...)
	}
	return c.CloseOnError(c.CopyOut(2, data), master, slave)
}
