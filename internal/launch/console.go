package launch

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"aviion/host"
	"aviion/host/tcpport"
	"aviion/internal/input"
	"aviion/machine"
)

// connect joins a board's console to the standard streams or to a TCP port.
func (r *Run) connect(where string, line host.Line) (err error) {
	line.Script = slices.Clone(line.Script)
	if n := len(line.Script); n > 0 && line.Script[n-1].Send == "" {
		line.Script[n-1].Quit = true
	}
	r.Config.Host.Line = &line
	protocol, address, _ := strings.Cut(where, ":")
	listen := map[string]func(string) (*tcpport.Port, error){"tcp": tcpport.Listen, "telnet": tcpport.ListenTelnet}[protocol]
	if where == "stdio" {
		return nil
	} else if listen == nil || where == protocol {
		return fmt.Errorf("--console %s: not stdio, tcp:PORT or tcp:HOST:PORT (or telnet in place of tcp)", where)
	}
	if at := strings.LastIndexByte(address, ':') + 1; at < len(address) {
		if n, err := input.Number(address[at:], 16); err == nil {
			address = fmt.Sprint(address[:at], n)
		}
	}
	r.port, err = listen(address)
	if err != nil {
		return fmt.Errorf("--console %s: %w", where, err)
	}
	r.Config.Host.Stdin, r.Config.Host.Stdout, line.Remote = r.port, r.port, true
	return nil
}

// AwaitClient waits for a connection if the console is a TCP port. It returns false
// if the context is cancelled first.
func (r *Run) AwaitClient(ctx context.Context, m *machine.Machine) bool {
	if r.port == nil {
		return true
	}
	m.Log.Info("waiting for a connection to ", r.port.Address())
	select {
	case <-r.port.Connected():
		return true
	case <-ctx.Done():
		return false
	}
}

// runWithConsole runs a machine, and acts on what its console asks for.
func (r *Run) runWithConsole(ctx context.Context, m *machine.Machine, budget uint64) (_ machine.Stop, escaped bool) {
	if !r.AwaitClient(ctx, m) {
		return machine.Stop{Reason: machine.Interrupted}, false
	}
	stop := r.runOn(m, budget)
	// A slow client gets the last of the output, unless a signal comes.
	for r.port != nil && r.port.Backlog() > 0 && ctx.Err() == nil {
		time.Sleep(10 * time.Millisecond)
	}
	switch why, unmet := m.Host.Escaped(), m.Host.Expecting(); {
	case why == host.EscapeKey && !stop.Final():
		return stop, true
	case why == host.ScriptQuit:
		return machine.Stop{Reason: machine.Exited}, false
	case stop.Reason == machine.Exited && unmet != "":
		return machine.Stop{Reason: machine.Halted, Message: fmt.Sprintf("the guest never printed %q", unmet)}, false
	case stop.Reason == machine.Exited && stop.Message != "":
		m.Log.Info(stop.Message)
	}
	return stop, false
}
