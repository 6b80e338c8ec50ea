package unios

import (
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/tty"
	"aviion/kernel/internal/unix"
)

// The commands of the old terminal driver.
const (
	tiocgetd = 0x40047400
	tiocgetp = 0x40067408
	tiocsetp = 0x80067409
	tiocsetn = 0x8006740a
	tiocsetc = 0x80067411
	tiocgetc = 0x40067412
	tiocgltc = 0x40067474
	tiocsltc = 0x80067475

	structureSize = 6 // of sgttyb, tchars and ltchars alike
	newDiscipline = 2
)

// The flags of a struct sgttyb.
const (
	cbreak    = 0x02
	echo      = 0x08
	crmod     = 0x10
	raw       = 0x20
	anyParity = 0xc0
)

// spareEOF is where the kernel's modes keep EOF and EOL while MIN and TIME have their places.
const spareEOF = 16

func terminalModes(c *abi.Call, t *tty.Terminal) error {
	m := *t.Modes()
	switch command := c.Args[1]; command {
	case tiocgetd:
		return c.Store(2, newDiscipline)
	case tiocgetp:
		const speed9600 = 13
		return c.CopyOut(2, []byte{speed9600, speed9600, m.Chars[tty.VERASE], m.Chars[tty.VKILL], 0, flagsOf(&m)})
	case tiocgetc, tiocgltc:
		var keys []byte
		for _, place := range keyPlaces(&m, command == tiocgltc) {
			keys = append(keys, swapDisabled(m.Chars[place]))
		}
		return c.CopyOut(2, keys)
	case tiocsetp, tiocsetn, tiocsetc, tiocsltc:
		data, err := c.CopyIn(2, structureSize)
		if err != nil {
			return err
		}
		if command == tiocsetp || command == tiocsetn {
			m.Chars[tty.VERASE], m.Chars[tty.VKILL] = data[2], data[3]
			setFlags(&m, data[5])
		} else {
			for i, place := range keyPlaces(&m, command == tiocsltc) {
				m.Chars[place] = swapDisabled(data[i])
			}
		}
		t.SetModes(m, command == tiocsetp)
		return nil
	default:
		return unix.ENOTTY
	}
}

// swapDisabled converts a key either way: a program disables one with -1, and the kernel with 0.
func swapDisabled(key byte) byte {
	if key == 0 || key == 0xff {
		return ^key
	}
	return key
}

// keyPlaces returns where the kernel has the keys of a struct tchars, or of a struct ltchars.
func keyPlaces(m *tty.Termios, local bool) [structureSize]int {
	if local {
		return [...]int{tty.VSUSP, 11, 12, 13, 14, 15}
	}
	eof := spareEOF
	if m.Local&tty.ICANON != 0 {
		eof = tty.VEOF
	}
	return [...]int{tty.VINTR, tty.VQUIT, tty.VSTART, tty.VSTOP, eof, eof + 1}
}

func flagsOf(m *tty.Termios) byte {
	flags := byte(anyParity)
	if m.Local&tty.ISIG == 0 {
		flags |= raw
	} else if m.Local&tty.ICANON == 0 {
		flags |= cbreak
	}
	if m.Local&tty.ECHO != 0 {
		flags |= echo
	}
	if m.Output&tty.ONLCR != 0 {
		flags |= crmod
	}
	return flags
}

func setFlags(m *tty.Termios, flags byte) {
	set := func(modes *uint32, bits uint32, on bool) {
		*modes &^= bits
		if on {
			*modes |= bits
		}
	}
	cooked, canonical := flags&raw == 0, flags&(raw|cbreak) == 0
	if was := m.Local&tty.ICANON != 0; was && !canonical {
		copy(m.Chars[spareEOF:], m.Chars[tty.VEOF:tty.VEOL+1])
		m.Chars[tty.VMIN], m.Chars[tty.VTIME] = 1, 0
	} else if !was && canonical {
		copy(m.Chars[tty.VEOF:], m.Chars[spareEOF:spareEOF+2])
	}
	set(&m.Local, tty.ICANON, canonical)
	set(&m.Local, tty.ISIG, cooked)
	set(&m.Local, tty.ECHO, flags&echo != 0)
	set(&m.Input, tty.IXON, cooked)
	set(&m.Input, tty.ICRNL, cooked && flags&crmod != 0)
	set(&m.Output, tty.OPOST, cooked)
	set(&m.Output, tty.ONLCR, flags&crmod != 0)
}
