package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image/png"

	"github.com/spf13/pflag"

	"aviion/internal/output"
	"aviion/machine"
	"aviion/trace"
)

// recordFlags ask for a trace of a run, and a snapshot and a screenshot at its end.
type recordFlags struct {
	trace, save, screenshot string
	options                 trace.Options
	// recorder is set once a machine is being traced.
	recorder *trace.Recorder
}

func (r *recordFlags) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&r.trace, "trace", "", "write a trace to `FILE`, compressed if the name ends in .zst or .gz")
	flags.Var((*kindsFlag)(&r.options.Kinds), "trace-events", "the kinds of event to trace, such as insn,syscall or fast or all,-access (default all but walk)")
	addFilterFlags(flags, "trace-", &r.options.Filter)
	flags.StringVar(&r.save, "save", "", "when the run stops, write a snapshot to `FILE`")
}

func addFilterFlags(flags *pflag.FlagSet, prefix string, f *trace.Filter) {
	flags.Var(&f.PIDs, prefix+"pid", "only the events of these processes, such as 2,4-6")
	flags.Var(&f.Addresses, prefix+"address", "only the events at these addresses, such as 0x10000-0x10fff or 0x10000+256")
	flags.Var(&f.Counts, prefix+"count", "only the events at these instruction counts, such as 1000-2000 or 5000-")
}

// assemble is machine.New, with a recorder if there is to be a trace. If vet refuses
// the machine, no file is touched.
func (r *recordFlags) assemble(config machine.Config, vet func(*machine.Machine) error) (m *machine.Machine, err error) {
	if r.options.Vet = vet; r.trace != "" {
		if r.recorder, err = trace.Create(r.trace, config, r.options); err != nil {
			return nil, err
		}
		return r.recorder.Machine, nil
	}
	if f := r.options.Filter; r.options.Kinds != 0 || len(f.PIDs)+len(f.Addresses)+len(f.Counts) > 0 {
		return nil, errors.New("--trace-events and the --trace- filters need --trace FILE")
	}
	if m, err = machine.New(config); err != nil {
		return nil, err
	} else if err := vet(m); err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

// check lets a snapshot replace the one that it goes on from, and no other input.
func (r *recordFlags) check(inputs []string, restored string) error {
	targets := []output.Target{
		{Flag: "--save", Path: r.save}, {Flag: "--trace", Path: r.trace, InPlace: true}, {Flag: "--screenshot", Path: r.screenshot},
	}
	w := output.Writer{Inputs: inputs}
	return cmp.Or(w.Check(targets...), w.Protecting(restored).Check(targets[1:]...))
}

// runOn is the machine's Run, or the recorder's.
func (r *recordFlags) runOn(m *machine.Machine, budget uint64) machine.Stop {
	if r.recorder != nil {
		return r.recorder.Run(budget)
	}
	return m.Run(budget)
}

// finish ends the trace and writes the other files, before the machine is closed.
func (r *recordFlags) finish(m *machine.Machine, inputs []string) (err error) {
	w := output.Writer{Inputs: inputs}.Protecting(m.FilesInUse()...)
	if r.recorder != nil {
		err = r.recorder.Close()
	}
	if r.save != "" {
		err = errors.Join(err, saveSnapshot(w, m, r.save))
	}
	if screen := m.Screen(); r.screenshot != "" && screen == nil { // the debugger has restored a board
		err = errors.Join(err, fmt.Errorf("--screenshot %s: the machine has no frame buffer", r.screenshot))
	} else if r.screenshot != "" {
		var file bytes.Buffer
		_ = png.Encode(&file, screen) // a buffer takes all
		err = errors.Join(err, w.WriteFile(r.screenshot, file.Bytes(), 0o666))
	}
	return err
}

func saveSnapshot(w output.Writer, m *machine.Machine, path string) error {
	if err := w.Check(output.Target{Flag: "--save", Path: path}); err != nil {
		return err
	}
	return m.SaveSnapshot(path)
}
