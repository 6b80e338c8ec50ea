package launch

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image/png"

	"aviion/internal/output"
	"aviion/machine"
	"aviion/trace"
)

// Outputs ask for a trace of a run, and a snapshot and a screenshot at its end.
type Outputs struct {
	Trace, Save, Screenshot string // files, or ""
	Tracing                 trace.Options
}

// assemble is machine.New, with a recorder if there is to be a trace. If validate refuses
// the machine, no file is touched.
func (r *Run) assemble(validate func(*machine.Machine) error) (m *machine.Machine, err error) {
	r.Tracing.Vet = validate
	if r.Trace != "" {
		r.Recorder, err = trace.Create(r.Trace, r.Config, r.Tracing)
		if err != nil {
			return nil, err
		}
		return r.Recorder.Machine, nil
	}
	if f := r.Tracing.Filter; r.Tracing.Kinds != 0 || len(f.PIDs)+len(f.Addresses)+len(f.Counts) > 0 {
		return nil, errors.New("--trace-events and the --trace- filters need --trace FILE")
	}
	m, err = machine.New(r.Config)
	if err != nil {
		return nil, err
	} else if err := validate(m); err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

// checkOutputs lets a snapshot replace the one that was restored, and no other input.
func (r *Run) checkOutputs(inputs []string) error {
	targets := []output.Target{
		{Flag: "--save", Path: r.Save}, {Flag: "--trace", Path: r.Trace, InPlace: true}, {Flag: "--screenshot", Path: r.Screenshot},
		{Flag: "--pcap", Path: r.capturePath, InPlace: true},
	}
	w := output.Writer{Inputs: inputs}
	return cmp.Or(w.Check(targets...), w.Protecting(r.Restore).Check(targets[1:]...))
}

// runOn is the machine's Run, or the recorder's.
func (r *Run) runOn(m *machine.Machine, budget uint64) machine.Stop {
	if r.Recorder != nil {
		return r.Recorder.Run(budget)
	}
	return m.Run(budget)
}

// Finish ends the trace and writes the other files, before the machine is closed.
func (r *Run) Finish(m *machine.Machine) (err error) {
	w := output.Writer{Inputs: r.Inputs}.Protecting(m.FilesInUse()...)
	if r.Recorder != nil {
		err = r.Recorder.Close()
	}
	if r.Save != "" {
		err = errors.Join(err, saveSnapshot(w, m, r.Save))
	}
	if screen := m.Screen(); r.Screenshot != "" && screen == nil { // the debugger has restored a board
		err = errors.Join(err, fmt.Errorf("--screenshot %s: the machine has no frame buffer", r.Screenshot))
	} else if r.Screenshot != "" {
		var file bytes.Buffer
		_ = png.Encode(&file, screen) // writing to a buffer cannot fail
		err = errors.Join(err, w.WriteFile(r.Screenshot, file.Bytes(), 0o666))
	}
	return err
}

func saveSnapshot(w output.Writer, m *machine.Machine, path string) error {
	if err := w.Check(output.Target{Flag: "--save", Path: path}); err != nil {
		return err
	}
	return m.SaveSnapshot(path)
}
