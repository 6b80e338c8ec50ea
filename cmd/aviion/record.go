package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/pflag"

	"aviion/event"
	"aviion/machine"
	"aviion/trace"
)

// recordFlags ask for a trace of a run, and a snapshot at its end.
type recordFlags struct {
	trace, save string
	options     trace.Options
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

// kindsFlag is a set of kinds of event. Each use adds to it.
type kindsFlag event.Kind

func (k *kindsFlag) Set(list string) error {
	set, err := trace.ParseKinds(list)
	*k |= kindsFlag(set)
	return err
}

func (k *kindsFlag) String() string { return trace.KindNames(event.Kind(*k)) }
func (*kindsFlag) Type() string     { return "LIST" }

// assemble is machine.New, with a recorder if there is to be a trace.
func (r *recordFlags) assemble(config machine.Config) (m *machine.Machine, err error) {
	if err := r.check(config); err != nil {
		return nil, err
	}
	if r.trace == "" {
		return machine.New(config)
	}
	if r.recorder, err = trace.Create(r.trace, config, r.options); err != nil {
		return nil, err
	}
	return r.recorder.Machine, nil
}

// check refuses now what would fail, or do harm, after a long run.
func (r *recordFlags) check(config machine.Config) error {
	f := r.options.Filter
	if r.trace == "" && (r.options.Kinds != 0 || len(f.PIDs)+len(f.Addresses)+len(f.Counts) > 0) {
		return errors.New("--trace-events and the --trace- filters need --trace FILE")
	}
	if r.save != "" {
		if info, err := os.Stat(r.save); err == nil && info.IsDir() {
			return fmt.Errorf("--save %s: is a directory", r.save)
		} else if info, err := os.Stat(filepath.Dir(r.save)); err != nil || !info.IsDir() {
			return fmt.Errorf("--save %s: no such folder", r.save)
		}
	}
	for _, output := range []string{r.trace, r.save} {
		for _, used := range filesOf(config.System) {
			if sameFile(output, used) {
				return fmt.Errorf("%s: the machine uses that file, so it will not be written over", output)
			}
		}
	}
	return nil
}

func filesOf(system machine.System) (paths []string) {
	switch s := system.(type) {
	case machine.Hosted:
		if s.Image == nil && s.Contents == nil {
			paths = append(paths, s.Program)
		}
	case machine.TestM88K:
		if s.Image != nil {
			paths = append(paths, s.Image.Name)
		}
	case machine.AV4300:
		paths = append(filesOf(machine.TestM88K{Image: s.Kernel}), s.NVRAM)
		for _, d := range s.Drives {
			paths = append(paths, d.Path)
		}
	}
	return paths
}

func sameFile(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	return os.SameFile(first, second)
}

// runOn is the machine's Run, or the recorder's.
func (r *recordFlags) runOn(m *machine.Machine, budget uint64) machine.Stop {
	if r.recorder != nil {
		return r.recorder.Run(budget)
	}
	return m.Run(budget)
}

// finish ends the trace and writes the snapshot, before the machine is closed.
func (r *recordFlags) finish(m *machine.Machine) (err error) {
	if r.recorder != nil {
		err = r.recorder.Close()
	}
	if r.save != "" {
		err = errors.Join(err, m.SaveSnapshot(r.save))
	}
	return err
}
