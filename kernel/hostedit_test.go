package kernel_test

import (
	"io"
	"os"
	"path/filepath"
	"testing"
)

// hostEdit is an input that changes the host's files when the guest first reads it.
type hostEdit func()

func (hostEdit) Len() int { return 1 }

func (edit hostEdit) Read(data []byte) (int, error) {
	edit()
	return copy(data, "\n"), io.EOF
}

func editedOnRead(edit func(root string)) func(*rig) {
	return func(r *rig) { r.host.Stdin = hostEdit(func() { edit(r.config.Mounts[0].Host) }) }
}

func TestAWorkingDirectoryThatTheHostReplacesIsNotTheNewOne(t *testing.T) {
	newRig(t, `
		mkdir "d" 0777
		chdir "d"
		stat "." buf
		read 0 buf 1
		stat "." buf -> ENOENT
		stat "/d" buf`, editedOnRead(func(root string) {
		check(t, os.Mkdir(filepath.Join(root, "new"), 0o777))
		check(t, os.Remove(filepath.Join(root, "d")))
		check(t, os.Rename(filepath.Join(root, "new"), filepath.Join(root, "d")))
	})).succeed()
}

func TestExecRunsWhatTheHostWroteOverARunningProgram(t *testing.T) {
	newRig(t, `
		read 0 buf 1
		child = fork {
			execve "self" 0 0
		}
		waitpid child 0 0 -> child 0x700`, editedOnRead(func(root string) {
		check(t, os.WriteFile(filepath.Join(root, "self"), compile(t, "exit 7"), 0o755))
	})).succeed()
}
