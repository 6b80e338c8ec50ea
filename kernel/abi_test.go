package kernel_test

import (
	"os"
	"path/filepath"
	"testing"

	"aviion/cpu/m88k"
	"aviion/cpu/m88k/asm"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bcs"
	"aviion/kernel/internal/sys"
	"aviion/object"
)

// otherABI takes its call's number in r13 on trap 200. Its programs start with the symbol "other".
type otherABI struct{ *bcs.ABI }

func (otherABI) Name() string { return "other" }

func (otherABI) Recognise(image *object.Image) bool {
	_, marked := image.Symbols().Lookup("other")
	return marked
}

func (a otherABI) Trap(t *sys.Task, v m88k.Vector) bool {
	if v != 200 {
		return false
	}
	t.Syscall = sys.Syscall{Trap: bcs.TrapSystem, Number: t.Registers.R[13], Args: [6]uint32(t.Registers.R[2:])}
	a.Begin(t)
	return true
}

func TestEachProcessHasTheABIOfItsProgram(t *testing.T) {
	r := newRig(t, `
		child = fork {
			execve "/exits" 0 0
		}
		waitpid child 0 0 -> child 0x700
		child = fork {
			execve "/mistaken" 0 0
		}
		waitpid child 0 0 -> child SIGSYS`)
	r.AddABI(otherABI{bcs.New(r.Events, "other", []abi.Row{bcs.Common(1, "exit")})})
	for name, trap := range map[string]string{"exits": "200", "mistaken": "450"} {
		program, err := asm.Executable(asm.Options{}, asm.Text(name, "_start:\nother: or r2,r0,7\n or r9,r0,9\n or r13,r0,1\n tb0 0,r0,"+trap))
		check(t, err)
		check(t, os.WriteFile(filepath.Join(r.config.Mounts[0].Host, name), program, 0o755))
	}
	r.succeed()
}
