package main

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"aviion/cpu/m88k/asm"
	"aviion/guest"
	"aviion/internal/input"
	"aviion/internal/output"
	"aviion/machine"
)

//go:embed demos
var demoFiles embed.FS

// demoMemory is little enough for the pager to have work at once.
const demoMemory size = 1 << 20

// demo is an example, which is assembled each time it runs.
type demo struct {
	name, about     string
	program, driver string // sources in demos/; there need be no driver
}

func demos() []demo {
	return []demo{
		{"hello", "print a line", "hello.s", ""},
		{"paging", "watch pages being filled, modified, locked and paged out", "paging.s", ""},
		{"dma", "read from a driver that wires, transfers, marks and unwires", "dma.s", "dma-driver.s"},
		{"lost-dma", "the same without the mark: the data is lost, and the checker says why", "dma.s", "lost-dma-driver.s"},
		{"framebuffer", "draw on the frame buffer; add --screenshot FILE.png", "framebuffer.s", ""},
		{"tour", "draw, lock and page, with a driver loaded; add --window", "tour.s", "dma-driver.s"},
	}
}

func demoCommand() *cobra.Command {
	var s session
	var r runFlags
	var folder, list string
	cmd := &cobra.Command{Use: "demo [flags] [NAME]", Short: "Run an example that is built in", Args: takes(0, 1)}
	for _, d := range demos() {
		cmd.ValidArgs, list = append(cmd.ValidArgs, d.name), list+fmt.Sprintf("  %-12s %s\n", d.name, d.about)
	}
	cmd.Long = cmd.Short + ":\n\n" + list
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if s.restore != "" && folder != "" {
			return errors.New("--export runs nothing, so it cannot go with --restore")
		} else if s.restore != "" {
			return r.run(&s, args)
		}
		if len(args) == 0 {
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "Run one with aviion demo NAME, or get its source with --export DIR:\n\n%s", list)
			return err
		}
		i := slices.Index(cmd.ValidArgs, args[0])
		switch {
		case i < 0:
			return fmt.Errorf("no demo is called %q: choose from %s", args[0], strings.Join(cmd.ValidArgs, ", "))
		case folder != "":
			return demos()[i].export(cmd, folder)
		}
		config, err := demos()[i].config(&s, &r)
		if err != nil {
			return err
		}
		return s.run(config)
	}
	s.addFlags(cmd)
	r.addFlags(cmd)
	s.debugger.addFlags(cmd.Flags(), true)
	flags := cmd.Flags()
	flags.SetInterspersed(true)
	s.memory = demoMemory
	flags.Lookup("memory").DefValue = s.memory.String()
	flags.StringVar(&folder, "export", "", "do not run the demo, but write its files and the demos' sources to `DIR`")
	return cmd
}

// build returns the program, and the driver if there is one.
func (d demo) build() (program []byte, drivers []machine.Driver, err error) {
	assemble := func(as func(asm.Options, ...asm.Source) ([]byte, error), name string) ([]byte, error) {
		name = path.Join("demos", name)
		data, err := demoFiles.ReadFile(name)
		if err != nil {
			return nil, err
		}
		return as(asm.Options{Files: guest.With(demoFiles), IncludeDirs: []string{guest.IncludeDir}}, asm.Source{Name: name, Data: data})
	}
	if program, err = assemble(asm.Executable, d.program); err != nil || d.driver == "" {
		return program, nil, err
	}
	driver, err := assemble(asm.Object, d.driver)
	return program, []machine.Driver{{Name: d.name + ".o", Object: driver}}, err
}

func (d demo) config(s *session, r *runFlags) (machine.Config, error) {
	program, drivers, err := d.build()
	if err != nil {
		return machine.Config{}, err
	}
	config, err := r.config(s, []string{d.name})
	if h, ok := config.System.(machine.Hosted); ok {
		h.Image, h.Args, h.Drivers = program, []string{d.name}, append(drivers, h.Drivers...)
		config.System = h
	}
	return config, err
}

// export replaces no file that differs, as the user may have been at work on it.
func (d demo) export(cmd *cobra.Command, folder string) error {
	program, drivers, err := d.build()
	if err != nil {
		return err
	}
	files, command := map[string][]byte{d.name: program}, "aviion run --memory "+new(demoMemory).String()
	for _, driver := range drivers {
		files[driver.Name], command = driver.Object, command+" --driver "+filepath.Join(folder, driver.Name)
	}
	sources, _ := fs.Glob(demoFiles, "demos/*")
	for _, name := range sources {
		files[path.Base(name)], _ = demoFiles.ReadFile(name)
	}

	var missing []string
	for _, name := range slices.Sorted(maps.Keys(files)) {
		to := filepath.Join(folder, name)
		if _, err := os.Stat(to); err != nil {
			missing = append(missing, name)
		} else if old, err := os.ReadFile(to); err != nil || !bytes.Equal(old, files[name]) {
			return fmt.Errorf("%s: it exists, and is not the demo's", to)
		}
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return input.Named(folder, err)
	}
	for _, name := range missing {
		if err := (output.Writer{}).WriteFile(filepath.Join(folder, name), files[name], 0o666); err != nil {
			return err
		}
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), command, filepath.Join(folder, d.name))
	return err
}
