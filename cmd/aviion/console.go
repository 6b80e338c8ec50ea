package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"aviion/host"
	"aviion/host/tcpport"
	"aviion/internal/input"
	"aviion/machine"
)

// consoleFlags say where a board's console is, and what is typed on it.
type consoleFlags struct {
	line  host.Line
	where string
}

func (c *consoleFlags) addFlags(flags *pflag.FlagSet) {
	c.line.Escape = ']' & 0x1f
	flags.StringVar(&c.where, "console", "stdio", "`WHERE` the console is: stdio, tcp:PORT (on loopback) or tcp:HOST:PORT; telnet: in place of tcp: speaks Telnet from the start")
	flags.Func("expect", "wait for the guest to print `TEXT`; if no --send follows the last one, quit then", c.expect)
	flags.Func("send", "type `TEXT` and a newline; pairs of --expect and --send are taken in order", c.send)
	flags.Func("escape", "the `KEY` that stops in the debugger, on a terminal, or none (default ^], or ^C for aviion debug)", c.setEscape)
	flags.Func("pace", "`HOW` to keep to the wall clock: auto, none, idle (only while the guest is) or real (25 MHz)", func(text string) error {
		i := slices.Index([]string{host.PaceAuto: "auto", host.PaceNone: "none", host.PaceIdle: "idle", host.PaceReal: "real"}, text)
		if c.line.Pace = host.Pace(i); i < 0 {
			return errors.New("not auto, none, idle or real")
		}
		return nil
	})
}

func (c *consoleFlags) expect(text string) error {
	if text == "" {
		return errors.New("there is no text to wait for")
	}
	c.line.Script = append(c.line.Script, host.Cue{Expect: text})
	return nil
}

func (c *consoleFlags) send(text string) error {
	if len(c.line.Script) == 0 {
		c.line.Script = []host.Cue{{}}
	}
	c.line.Script[len(c.line.Script)-1].Send += text + "\n"
	return nil
}

func (c *consoleFlags) setEscape(text string) error {
	switch key := strings.ToUpper(text); {
	case text == "none":
		c.line.Escape = 0
	case len(key) == 2 && key[0] == '^' && key[1] > '@' && key[1] <= '_':
		c.line.Escape = key[1] & 0x1f
	default:
		return errors.New("not a control key such as ^] or ^A, nor none")
	}
	return nil
}

// connect joins a machine's host to the console. It returns the port, if that is one, to
// be closed after the machine.
func (c *consoleFlags) connect(config *host.Config) (*tcpport.Port, error) {
	if n := len(c.line.Script); n > 0 && c.line.Script[n-1].Send == "" {
		c.line.Script[n-1].Quit = true
	}
	config.Line = &c.line
	protocol, address, _ := strings.Cut(c.where, ":")
	listen := map[string]func(string) (*tcpport.Port, error){"tcp": tcpport.Listen, "telnet": tcpport.ListenTelnet}[protocol]
	if c.where == "stdio" {
		return nil, nil
	} else if listen == nil || c.where == protocol {
		return nil, fmt.Errorf("--console %s: not stdio, tcp:PORT or tcp:HOST:PORT (or telnet in place of tcp)", c.where)
	}
	if at := strings.LastIndexByte(address, ':') + 1; at < len(address) {
		if n, err := input.Number(address[at:], 16); err == nil {
			address = fmt.Sprint(address[:at], n)
		}
	}
	port, err := listen(address)
	if err != nil {
		return nil, fmt.Errorf("--console %s: %w", c.where, err)
	}
	config.Stdin, config.Stdout, c.line.Remote = port, port, true
	return port, nil
}

// awaitClient holds back a machine whose console is a TCP port until someone is
// there, and reports whether they came before a signal.
func awaitClient(ctx context.Context, m *machine.Machine, port *tcpport.Port) bool {
	fmt.Fprintln(m.Host.Diagnostics(), "aviion: waiting for a connection to", port.Address())
	select {
	case <-port.Connected():
		return true
	case <-ctx.Done():
		return false
	}
}

// runWithConsole runs a machine, and acts on what its console asks for.
func (s *session) runWithConsole(ctx context.Context, m *machine.Machine, budget uint64) machine.Stop {
	if s.port != nil && !awaitClient(ctx, m, s.port) {
		return machine.Stop{Reason: machine.Interrupted}
	}
	stop := s.runOn(m, budget)
	// A slow client gets the last of the output, unless a signal comes.
	for s.port != nil && s.port.Backlog() > 0 && ctx.Err() == nil {
		time.Sleep(10 * time.Millisecond)
	}
	switch why, unmet := m.Host.Escaped(), m.Host.Expecting(); {
	case why == host.EscapeKey && !stop.Final():
		s.debugger.on = true
	case why == host.ScriptQuit:
		return machine.Stop{Reason: machine.Exited}
	case stop.Reason == machine.Exited && unmet != "":
		return machine.Stop{Reason: machine.Halted, Message: fmt.Sprintf("the guest never printed %q", unmet)}
	case stop.Reason == machine.Exited && stop.Message != "":
		fmt.Fprintln(m.Host.Diagnostics(), "aviion:", stop.Message)
	}
	return stop
}
