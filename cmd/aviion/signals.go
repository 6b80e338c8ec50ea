package main

import (
	"os"
	"os/signal"
	"syscall"

	"aviion/machine"
)

// catchSignals turns a signal that would kill the emulator into an orderly stop,
// so that files are written. A second one, or SIGQUIT, ends it at once, as it may
// be held up by the host; the terminal is restored even then.
func catchSignals(m *machine.Machine) (caught func() int, release func()) {
	signals, first := make(chan os.Signal, 2), make(chan syscall.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	go func() {
		stopping := false
		for s := range signals {
			number := s.(syscall.Signal)
			if stopping || number == syscall.SIGQUIT {
				m.Host.AbandonTerminal()
				os.Exit(statusSignal + int(number))
			}
			stopping = true
			first <- number
			m.Host.Interrupt()
		}
	}()
	caught = func() int {
		select {
		case s := <-first:
			return int(s)
		default:
			return int(syscall.SIGINT)
		}
	}
	return caught, func() {
		m.Host.ReleaseTerminal() // before a signal can kill again
		signal.Stop(signals)
		close(signals)
	}
}
