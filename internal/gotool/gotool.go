// Package gotool runs the go command to build the programs that are released.
package gotool

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// Target is a host to build for.
type Target struct{ OS, Arch string }

// Program is one build of a directory under cmd.
type Program struct {
	Target
	Name string
	Cgo  bool
}

// Options are the same for every program of a release.
type Options struct {
	Commit string // what aviion version names
	// KeepPaths leaves this host's paths in the program, so that a test can share the
	// cache of ordinary builds.
	KeepPaths bool
}

// Run runs the go command with more in its environment, and returns its output.
func Run(env []string, args ...string) ([]byte, error) {
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	return cmd.Output()
}

// Root returns the directory where Go is installed.
func Root() (string, error) {
	out, err := Run(nil, "env", "GOROOT")
	return strings.TrimSpace(string(out)), err
}

func (p Program) run(command string, flags ...string) ([]byte, error) {
	env := []string{"GOOS=" + p.OS, "GOARCH=" + p.Arch, "CGO_ENABLED=0"}
	if p.Cgo {
		env = append(env, "CGO_ENABLED=1")
	}
	return Run(env, slices.Concat([]string{command, "-tags", "window"}, flags, []string{"./cmd/" + p.Name})...)
}

// Build writes the program to a directory.
func (p Program) Build(dir string, o Options) error {
	_, err := p.run("build", fmt.Sprint("-trimpath=", !o.KeepPaths), "-ldflags", "-s -w -X aviion/internal/version.commit="+o.Commit,
		"-o", dir+string(filepath.Separator))
	return err
}

// Notices gathers the licences of Go and of the modules that are linked into the programs.
func Notices(programs []Program) ([]byte, error) {
	goroot, err := Root()
	modules := []string{"Go " + goroot}
	for _, p := range programs {
		list, failure := p.run("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}")
		modules, err = append(modules, strings.Split(strings.TrimSpace(string(list)), "\n")...), errors.Join(err, failure)
	}
	slices.Sort(modules)

	var text bytes.Buffer
	for _, module := range slices.Compact(modules) {
		name, dir, _ := strings.Cut(module, " ")
		for _, pattern := range []string{"LICENSE*", "NOTICE*"} {
			files, _ := filepath.Glob(filepath.Join(dir, pattern))
			for _, file := range files {
				licence, failure := os.ReadFile(file)
				fmt.Fprintf(&text, "==== %s ====\n\n%s\n", name, licence)
				err = errors.Join(err, failure)
			}
		}
	}
	return text.Bytes(), err
}
