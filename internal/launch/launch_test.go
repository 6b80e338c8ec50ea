package launch_test

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"aviion/internal/demo"
	"aviion/internal/launch"
)

// execute does what a front end with no command line would.
func execute(t *testing.T, r *launch.Run, err error) error {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	m, err := r.Assemble()
	if err != nil {
		t.Fatal(err)
	}
	status := r.Execute(t.Context(), m)
	if err := errors.Join(r.Finish(m), m.Close()); err != nil {
		t.Fatal(err)
	}
	return status
}

func TestARunIsSavedAndResumedFromPlainOptions(t *testing.T) {
	hello, err := demo.Find("hello")
	if err != nil {
		t.Fatal(err)
	}
	k := launch.DefaultKernel()
	k.Root = t.TempDir()
	snapshot := filepath.Join(t.TempDir(), "snapshot")
	var out strings.Builder

	first := launch.Options{Memory: demo.Memory, MaxInstructions: 1, Outputs: launch.Outputs{Save: snapshot}, Stdout: &out}
	r, err := hello.Launch(&first, k)
	if status := execute(t, r, err); !errors.Is(status, launch.Status(launch.StatusLimit)) || out.Len() != 0 {
		t.Errorf("the first run gave %v, and printed %q", status, &out)
	}
	second := launch.Options{Memory: demo.Memory, Restore: snapshot, Stdout: &out}
	r, err = second.Hosted(k, nil)
	if status := execute(t, r, err); !errors.Is(status, launch.Status(0)) || !strings.Contains(strings.ToLower(out.String()), "hello") {
		t.Errorf("the second run gave %v, and printed %q", status, &out)
	}
}
