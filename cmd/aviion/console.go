package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"aviion/host"
)

func (b *boardFlags) addConsoleFlags(flags *pflag.FlagSet) {
	flags.StringVar(&b.Console, "console", b.Console, "`WHERE` the console is: stdio, tcp:PORT (on loopback) or tcp:HOST:PORT; telnet: in place of tcp: speaks Telnet from the start")
	flags.Func("expect", "wait for the guest to print `TEXT`; if no --send follows the last one, quit then", b.expect)
	flags.Func("send", "type `TEXT` and a newline; pairs of --expect and --send are taken in order", b.send)
	flags.Func("escape", "the `KEY` that stops in the debugger, on a terminal, or none (default ^], or ^C for aviion debug)", b.setEscape)
	flags.Func("pace", "`HOW` to keep to the wall clock: auto, none, idle (only while the guest is) or real (25 MHz)", func(text string) error {
		i := slices.Index([]string{host.PaceAuto: "auto", host.PaceNone: "none", host.PaceIdle: "idle", host.PaceReal: "real"}, text)
		b.Line.Pace = host.Pace(i)
		if i < 0 {
			return errors.New("not auto, none, idle or real")
		}
		return nil
	})
}

func (b *boardFlags) expect(text string) error {
	if text == "" {
		return errors.New("there is no text to wait for")
	}
	b.Line.Script = append(b.Line.Script, host.Cue{Expect: text})
	return nil
}

func (b *boardFlags) send(text string) error {
	if len(b.Line.Script) == 0 {
		b.Line.Script = []host.Cue{{}}
	}
	b.Line.Script[len(b.Line.Script)-1].Send += text + "\n"
	return nil
}

func (b *boardFlags) setEscape(text string) error {
	switch key := strings.ToUpper(text); {
	case text == "none":
		b.Line.Escape = 0
	case len(key) == 2 && key[0] == '^' && key[1] > '@' && key[1] <= '_':
		b.Line.Escape = key[1] & 0x1f
	default:
		return errors.New("not a control key such as ^] or ^A, nor none")
	}
	return nil
}
