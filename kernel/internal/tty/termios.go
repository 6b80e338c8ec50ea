package tty

import "bytes"

// The modes that have an effect, with SVR4's names and values. These are for input.
const (
	ISTRIP = 0x20
	INLCR  = 0x40
	IGNCR  = 0x80
	ICRNL  = 0x100
	IXON   = 0x400
)

// The modes for output.
const (
	OPOST = 0x1
	ONLCR = 0x4
	OCRNL = 0x8
)

// The local modes.
const (
	ISIG   = 0x1
	ICANON = 0x2
	ECHO   = 0x8
	ECHOE  = 0x10
	ECHOK  = 0x20
	ECHONL = 0x40
	NOFLSH = 0x80
	TOSTOP = 0x100
)

// The indexes of the control characters. Two have another use without ICANON.
const (
	VINTR  = 0
	VQUIT  = 1
	VERASE = 2
	VKILL  = 3
	VEOF   = 4
	VMIN   = 4
	VEOL   = 5
	VTIME  = 5
	VSTART = 8
	VSTOP  = 9
	VSUSP  = 10
)

const defaultErase = 0x7f

// Termios is a terminal's modes.
type Termios struct {
	Input      uint32   `state:"Input"`
	Output     uint32   `state:"Output"`
	Control    uint32   `state:"Control"`
	Local      uint32   `state:"Local"`
	Discipline byte     `state:"Discipline"`
	Chars      [19]byte `state:"Chars"`
}

func defaultModes() Termios {
	const speed9600, eightBits, receiver, control = 13, 0x30, 0x80, 0x1f
	return Termios{
		Input: ICRNL | IXON, Output: OPOST | ONLCR,
		Control: speed9600<<24 | speed9600<<16 | eightBits | receiver,
		Local:   ISIG | ICANON | ECHO | ECHOE | ECHOK,
		Chars: [19]byte{
			VINTR: 'C' & control, VQUIT: '\\' & control, VERASE: defaultErase, VKILL: 'U' & control,
			VEOF: 'D' & control, VSTART: 'Q' & control, VSTOP: 'S' & control, VSUSP: 'Z' & control,
		},
	}
}

// is reports whether a key is the given control character. Zero disables one.
func (m *Termios) is(index int, key byte) bool { return key != 0 && m.Chars[index] == key }

func (m *Termios) convertInput(key byte) (_ byte, kept bool) {
	if m.Input&ISTRIP != 0 {
		key &= 0x7f
	}
	switch {
	case key == '\r' && m.Input&IGNCR != 0:
		return 0, false
	case key == '\r' && m.Input&ICRNL != 0:
		key = '\n'
	case key == '\n' && m.Input&INLCR != 0:
		key = '\r'
	}
	return key, true
}

// ConvertOutput applies the output modes.
func (m *Termios) ConvertOutput(text []byte) []byte {
	if m.Output&OPOST == 0 {
		return text
	}
	converted := make([]byte, 0, len(text)+bytes.Count(text, []byte("\n")))
	for _, b := range text {
		if b == '\n' && m.Output&ONLCR != 0 {
			converted = append(converted, '\r')
		} else if b == '\r' && m.Output&OCRNL != 0 {
			b = '\n'
		}
		converted = append(converted, b)
	}
	return converted
}

func (m *Termios) echo(key byte) []byte {
	switch {
	case m.Local&ECHO == 0:
		return nil
	case key < ' ' && key != '\n' && key != '\t' && key != '\r':
		return []byte{'^', key + '@'}
	default:
		return []byte{key}
	}
}
