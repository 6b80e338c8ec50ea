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

// A program is paged from a copy. A mapping that outlives the program must go back to the file.
func TestAMappingOfAFinishedProgramSeesALaterWrite(t *testing.T) {
	newRig(t, `
		child = fork {
			execve "other" 0 0
		}
		poll 0 0 10
		fd = open "other" 0
		at = dg.mmap 0 0x10000 1 1 fd 0
		kill child SIGKILL
		waitpid child 0 0
		fd = open "other" 1
		lseek fd 0xf000 0
		write fd "new" 3
		holds at+0xf000 "new"`, func(r *rig) {
		program := append(compile(t, "poll 0 0 -1"), make([]byte, 0x10000)...)
		check(t, os.WriteFile(filepath.Join(r.config.Mounts[0].Host, "other"), program, 0o755))
	}).succeed()
}
