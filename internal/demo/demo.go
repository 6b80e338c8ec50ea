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

	"aviion/internal/input"
	"aviion/internal/launch"
	"aviion/internal/libc"
	"aviion/internal/output"
	"aviion/internal/toolchain"
	"aviion/machine"
)

//go:embed demos c
var demoFiles embed.FS

// Memory is the RAM for a demo: little enough for the pager to have work at once.
const Memory = 1 << 20

// multiprocessor is the board that a demo gets with two processors, and with its PATCs checked.
const multiprocessor = "av4600"

// Demo is an example, which is built each time it runs.
type Demo struct {
	Name, About string
	Board       string // the bare board that it runs on, or "" for the built-in kernel
	// Seed and Slice set the turns of a board's two processors.
	Seed  uint64
	Slice uint32

	program, driver string // sources in demos/, or in c/ if they are C. There need be no driver
}

// All returns the demos.
func All() []Demo {
	return []Demo{
		{Name: "hello", About: "print a line", program: "hello.s"},
		{Name: "paging", About: "watch pages being filled, modified, locked and paged out", program: "paging.s"},
		{Name: "dma", About: "read from a driver that wires, transfers, marks and unwires", program: "dma.s", driver: "dma-driver.s"},
		{Name: "lost-dma", About: "the same without the mark: the data is lost, and the checker says why", program: "dma.s", driver: "lost-dma-driver.s"},
		{Name: "framebuffer", About: "draw on the frame buffer; add --screenshot FILE.png", program: "framebuffer.s"},
		{Name: "tour", About: "draw, lock and page, with a driver loaded; add --window", program: "tour.s", driver: "dma-driver.s"},
		{Name: "paging-c", About: "paging, in C", program: "paging.c"},
		{Name: "dma-c", About: "dma, in C", program: "dma.c", driver: "dma-driver.c"},
		{Name: "lost-dma-c", About: "lost-dma, in C", program: "dma.c", driver: "lost-dma-driver.c"},
		{Name: "sharing", About: "see two processes share a library's frames, and the copy that a relocation makes", program: "sharing.c"},
		{Name: "page-tables", About: "build page tables on a bare board, in C, and see a stale PATC entry", Board: "testm88k", program: "page-tables.c"},
		{Name: "shootdown", About: "miss a flush of another processor's PATC, but only for some values of --seed", Board: multiprocessor, program: "shootdown.c"},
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

// Launch sets up a run of the demo. A bare one has no use for the kernel's settings.
func (d Demo) Launch(o *launch.Options, k launch.Kernel) (_ *launch.Run, err error) {
	k.Image, k.BuiltIn, err = d.build()
	if err != nil {
		return nil, err
	}
	o.Sources = d.sources()
	if d.Board != "" {
		board := launch.DefaultBoard()
		board.Machine, board.Image = d.Board, k.Image
		if d.Board == multiprocessor {
			board.AViiON.Processors, board.CheckPATC = 2, true
			board.AViiON.Seed, board.AViiON.Slice = d.Seed, d.Slice
		}
		return o.Board(board, []string{d.Name})
	}
	return o.Hosted(k, []string{d.Name})
}

// sources returns the directory of the demos in the same language.
func (d Demo) sources() fs.FS {
	dir := "demos"
	if path.Ext(d.program) == ".c" {
		dir = "c"
	}
	files, _ := fs.Sub(demoFiles, dir) // the name is valid
	return files
}

// build returns the program, and the driver if there is one.
func (d Demo) build() (program []byte, drivers []machine.Driver, err error) {
	build := func(target libc.Part, name string) ([]byte, error) {
		text, err := fs.ReadFile(d.sources(), name)
		if err != nil {
			return nil, err
		}
		return toolchain.BuildDemo(target, name, text, d.sources())
	}
	target := libc.DGUX
	if d.Board != "" {
		target = libc.Bare
	}
	program, err = build(target, d.program)
	if err != nil || d.driver == "" {
		return program, nil, err
	}
	driver, err := build(libc.Driver, d.driver)
	return program, []machine.Driver{{Name: d.Name + ".o", Object: driver}}, err
}

// Export writes the demo's files and the sources in its language to a directory, and prints the
// command that runs them. It replaces no file that differs, as the user may have edited it.
func (d Demo) Export(dir string, out io.Writer) error {
	program, drivers, err := d.build()
	if err != nil {
		return err
	}
	files, command := map[string][]byte{d.Name: program}, "aviion run"
	if d.Board != "" {
		command = "aviion boot --machine " + d.Board
	}
	if d.Board == multiprocessor {
		command += " --cpus 2 --check-patc"
	}
	command += " --memory " + launch.FormatSize(Memory)
	for _, driver := range drivers {
		files[driver.Name], command = driver.Object, command+" --driver "+filepath.Join(dir, driver.Name)
	}
	sources, _ := fs.Glob(d.sources(), "*")
	for _, name := range sources {
		files[name], _ = fs.ReadFile(d.sources(), name)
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
