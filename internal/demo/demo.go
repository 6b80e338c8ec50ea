// Package demo holds the examples that are built into the emulator.
package demo

import (
	"bytes"
	"embed"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"aviion/cpu/m88k/asm"
	"aviion/guest"
	"aviion/internal/input"
	"aviion/internal/launch"
	"aviion/internal/output"
	"aviion/machine"
)

//go:embed demos
var demoFiles embed.FS

// Memory is the RAM for a demo: little enough for the pager to have work at once.
const Memory = 1 << 20

// Demo is an example, which is assembled each time it runs.
type Demo struct {
	Name, About     string
	program, driver string // sources in demos/; there need be no driver
}

// All returns the demos.
func All() []Demo {
	return []Demo{
		{"hello", "print a line", "hello.s", ""},
		{"paging", "watch pages being filled, modified, locked and paged out", "paging.s", ""},
		{"dma", "read from a driver that wires, transfers, marks and unwires", "dma.s", "dma-driver.s"},
		{"lost-dma", "the same without the mark: the data is lost, and the checker says why", "dma.s", "lost-dma-driver.s"},
		{"framebuffer", "draw on the frame buffer; add --screenshot FILE.png", "framebuffer.s", ""},
		{"tour", "draw, lock and page, with a driver loaded; add --window", "tour.s", "dma-driver.s"},
	}
}

// Find returns the demo of a name.
func Find(name string) (Demo, error) {
	var names []string
	for _, d := range All() {
		if d.Name == name {
			return d, nil
		}
		names = append(names, d.Name)
	}
	return Demo{}, fmt.Errorf("no demo is called %q: choose from %s", name, strings.Join(names, ", "))
}

// Launch sets up a run of the demo.
func (d Demo) Launch(o *launch.Options, k launch.Kernel) (_ *launch.Run, err error) {
	k.Image, k.BuiltIn, err = d.build()
	if err != nil {
		return nil, err
	}
	return o.Hosted(k, []string{d.Name})
}

// build returns the program, and the driver if there is one.
func (d Demo) build() (program []byte, drivers []machine.Driver, err error) {
	assemble := func(as func(asm.Options, ...asm.Source) ([]byte, error), name string) ([]byte, error) {
		name = path.Join("demos", name)
		data, err := demoFiles.ReadFile(name)
		if err != nil {
			return nil, err
		}
		return as(asm.Options{Files: guest.With(demoFiles), IncludeDirs: []string{guest.IncludeDir}}, asm.Source{Name: name, Data: data})
	}
	program, err = assemble(asm.Executable, d.program)
	if err != nil || d.driver == "" {
		return program, nil, err
	}
	driver, err := assemble(asm.Object, d.driver)
	return program, []machine.Driver{{Name: d.Name + ".o", Object: driver}}, err
}

// Export writes the demo's files and all the sources to a directory, and prints the command
// that runs them. It replaces no file that differs, as the user may have edited it.
func (d Demo) Export(dir string, out io.Writer) error {
	program, drivers, err := d.build()
	if err != nil {
		return err
	}
	files, command := map[string][]byte{d.Name: program}, "aviion run --memory "+launch.FormatSize(Memory)
	for _, driver := range drivers {
		files[driver.Name], command = driver.Object, command+" --driver "+filepath.Join(dir, driver.Name)
	}
	sources, _ := fs.Glob(demoFiles, "demos/*")
	for _, name := range sources {
		files[path.Base(name)], _ = demoFiles.ReadFile(name)
	}

	var missing []string
	for _, name := range slices.Sorted(maps.Keys(files)) {
		to := filepath.Join(dir, name)
		if _, err := os.Stat(to); err != nil {
			missing = append(missing, name)
		} else if old, err := os.ReadFile(to); err != nil || !bytes.Equal(old, files[name]) {
			return fmt.Errorf("%s: it exists, and is not the demo's", to)
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return input.Named(dir, err)
	}
	for _, name := range missing {
		if err := (output.Writer{}).WriteFile(filepath.Join(dir, name), files[name], 0o666); err != nil {
			return err
		}
	}
	_, err = fmt.Fprintln(out, command, filepath.Join(dir, d.Name))
	return err
}
