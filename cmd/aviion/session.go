package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"aviion/host/tcpport"
	"aviion/internal/launch"
	"aviion/internal/output"
	"aviion/machine"
	"aviion/trace"
)

// session is the flags and the run loop that every command with a machine shares.
type session struct {
	memory          size
	engine          string
	maxInstructions number
	limit           uint64 // the count at which that many have run, or 0
	stats, cache    bool
	date            date
	restore         string
	snapshot        *machine.Snapshot // in that file, once it has been read
	settings        launch.Settings   // what the flags ask for, apart from any snapshot
	recordFlags
	flags    *pflag.FlagSet
	inputs   []string // files that no output may replace
	debugger debugFlags
	port     *tcpport.Port // the console, if it is one
}

// addFlags also makes flags end at the program's name.
func (s *session) addFlags(cmd *cobra.Command) {
	s.memory = machine.DefaultMemory
	flags := cmd.Flags()
	flags.SetInterspersed(false)
	flags.Var(&s.memory, "memory", "the machine's RAM")
	addEngineFlag(cmd, &s.engine)
	flags.Var(&s.maxInstructions, "max-instructions", "stop with status 124 after this many instructions")
	flags.BoolVar(&s.stats, "stats", false, "at the end, print counts of instructions and translations to standard error")
	flags.BoolVar(&s.cache, "cache", false, "model the 88200's data cache (much slower)")
	flags.Var(&s.date, "date", "the guest's date at the start, as 1992-03-01, 1992-03-01T12:00:00Z or Unix seconds (default now, or with --trace "+trace.DefaultDate+")")
	flags.StringVar(&s.restore, "restore", "", "go on from the snapshot in `FILE`")
	s.recordFlags.addFlags(flags)
	s.debugger.window.addFlags(flags)
	s.flags = flags
}

// config returns a machine's configuration, joined to the standard streams.
func (s *session) config(system machine.System) (machine.Config, error) {
	if s.memory < machine.MinMemory || s.memory > machine.MaxMemory {
		return machine.Config{}, fmt.Errorf("--memory %v: must be from %dM to %dM", &s.memory, machine.MinMemory>>20, machine.MaxMemory>>20)
	}
	config := machine.Config{Memory: uint32(s.memory), Engine: machine.Engine(s.engine), Cache: s.cache, System: system}
	config.Host.Date = s.date.Time
	config.Host.Stdin, config.Host.Stdout, config.Host.Stderr = os.Stdin, os.Stdout, os.Stderr
	return config, nil
}

// checkFiles refuses a run that could not write its outputs, or would write to an input.
func (s *session) checkFiles(config machine.Config) error {
	s.inputs = append(s.inputs, s.debugger.inputs()...)
	if err := launch.CheckStorage(config, output.Writer{Inputs: s.inputs}.Protecting(s.restore)); err != nil {
		return err
	}
	s.inputs = append(s.inputs, launch.Inputs(config)...)
	return s.check(s.inputs, s.restore)
}

// run assembles a machine, runs it to its end, and returns its exit status as an error.
func (s *session) run(given machine.Config) error {
	config, err := s.settle(given)
	if err != nil {
		return err
	}
	if err := s.checkFiles(config); err != nil {
		return err
	}
	if err := s.debugger.prepare(&config); err != nil {
		return err
	}
	// A board makes the terminal raw as it is assembled.
	ctx, release := catchSignals(syscall.SIGINT)
	defer release()
	// A restored guest has files open already.
	m, err := s.assemble(config, func(m *machine.Machine) error { return s.check(m.FilesInUse(), s.restore) })
	if err != nil {
		return err
	}
	defer m.Host.ReleaseTerminal() // even in a panic
	// A closed pipe then ends the run in good order, or is the guest's own SIGPIPE.
	signal.Ignore(syscall.SIGPIPE)
	if s.maxInstructions != 0 {
		s.limit = m.Clock.Instructions() + min(uint64(s.maxInstructions), math.MaxInt64)
	}
	var status error
	if !s.debugger.on { // the console's escape key turns it on
		status = s.drive(ctx, m)
	}
	if s.debugger.on && ctx.Err() != nil {
		status = signalStatus(ctx)
	} else if s.debugger.on {
		m.Host.ReleaseTerminal()
		release() // the debugger has its own use for SIGINT
		return s.debug(m, config)
	}
	if err := errors.Join(s.finish(m, s.inputs), m.Close()); err != nil {
		return err
	}
	return status
}

func (s *session) drive(ctx context.Context, m *machine.Machine) error {
	defer m.Host.ReleaseTerminal()
	defer context.AfterFunc(ctx, m.Host.Interrupt)()

	started, before := time.Now(), m.Clock.Instructions()
	budget := cmp.Or(uint64(s.maxInstructions), math.MaxUint64)
	overran := interruptAfter(m, allowance(budget))
	stop := s.runWithConsole(ctx, m, budget)
	log := m.Host.Diagnostics()
	if s.stats && !s.debugger.on {
		printStats(log, m, m.Clock.Instructions()-before, time.Since(started))
	}
	if overran() && stop.Reason == machine.Interrupted {
		fmt.Fprintf(log, "aviion: stopped after %d instructions, as they have taken the %v of the host's time that --max-instructions allows\n",
			m.Clock.Instructions(), allowance(budget).Round(time.Second))
		return exitStatus(statusLimit)
	}

	switch stop.Reason {
	case machine.Interrupted:
		return signalStatus(ctx)
	case machine.Halted:
		fmt.Fprintln(log, "aviion: system halt:", stop.Message)
	case machine.BudgetSpent:
		fmt.Fprintf(log, "aviion: stopped after %d instructions, at %v\n", m.Clock.Instructions(), m.CPU.PC())
	}
	return statusOf(stop)
}

func statusOf(stop machine.Stop) error {
	switch stop.Reason {
	case machine.Exited:
		return exitStatus(stop.Code)
	case machine.Killed:
		return exitStatus(statusSignal + stop.Code)
	case machine.Halted:
		return exitStatus(statusHalted)
	case machine.BudgetSpent:
		return exitStatus(statusLimit)
	default:
		return errors.New("the machine stopped for a debugger, and there is none")
	}
}

func printStats(w io.Writer, m *machine.Machine, n uint64, elapsed time.Duration) {
	code, data := m.Code.Stats(), m.Data.Stats()
	fmt.Fprintf(w, "instructions    %d in %.3f s, %.1f million a second\n", n, elapsed.Seconds(), float64(n)/1e6/elapsed.Seconds())
	fmt.Fprintf(w, "emulated time   %.3f s\n", m.Clock.Now().Duration().Seconds())
	fmt.Fprintf(w, "table searches  %d code, %d data\n", code.Searches, data.Searches)
	fmt.Fprintf(w, "PATC evictions  %d code, %d data\n", code.Evictions, data.Evictions)
	fmt.Fprintf(w, "PATC flushes    %d code, %d data\n", code.Flushes, data.Flushes)
	fmt.Fprintf(w, "CMMU faults     %d code, %d data\n", code.Faults, data.Faults)
	if m.Data.Caching() {
		fmt.Fprintf(w, "data cache      %d hits, %d misses, %d copy-backs\n", data.CacheHits, data.CacheMisses, data.CopyBacks)
	}
}
