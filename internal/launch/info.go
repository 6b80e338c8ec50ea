package launch

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"aviion/internal/builtin"
	"aviion/internal/dynamic"
	"aviion/internal/input"
	"aviion/kernel"
	"aviion/kernel/dgux"
	"aviion/machine"
	"aviion/object"
)

// Describe writes what an executable is, what it appears to need, and the command that would run it.
func Describe(w io.Writer, path string) error {
	data, err := input.ReadFile(path, object.MaxFileSize)
	if err != nil {
		return err
	}
	image, err := object.Inspect(path, data)
	if err != nil {
		return err
	}
	var r report
	r.add("File", path)
	if _, refusal := object.Load(path, data); errors.Is(refusal, object.ErrRelocatable) {
		r.add("Format", "ELF relocatable object")
		r.add("Link with", "aviion cc "+shellWord(path))
	} else if err := r.addProgram(image, errors.Is(refusal, object.ErrDynamic)); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	_, err = io.WriteString(w, r.String())
	return err
}

type report struct{ strings.Builder }

// add writes a line, unless it has no values.
func (r *report) add(label string, values ...string) {
	if text := strings.Join(values, " "); text != "" {
		fmt.Fprintf(r, "%-13s%s\n", label+":", input.Printable(text))
	}
}

func (r *report) addProgram(image *object.Image, isDynamic bool) (err error) {
	links, kind := new(dynamic.Info), "executable, statically linked"
	if isDynamic {
		kind = "executable, dynamically linked"
	}
	if isDynamic && image.Format == object.ELF {
		found, err := dynamic.Read(image.File())
		if err != nil {
			return err
		} else if found != nil {
			links = found
		}
	}
	if links.Shared {
		kind = "shared object"
	}
	r.add("Format", image.Format.String(), kind)
	r.add("Entry", image.Entry.String())
	r.add("System", image.System)
	if needsBoard(image) {
		r.add("Needs", "a bare board")
		r.add("Run with", "aviion boot "+shellWord(image.Name))
		return nil
	}
	id, refusal := kernel.Identify(image, dgux.System())
	r.add("ABI", id.ABI)
	r.add("Interpreter", links.Interpreter)
	r.add("Libraries", links.Needed...)
	r.add("Imports", imports(links)...)
	r.add("Undefined", notBuiltIn(links)...)
	r.add("Calls", id.Calls...)
	r.add("Lacking", id.Missing...)
	switch {
	case refusal != nil:
		r.add("Cannot run", image.System+" is not emulated")
	case links.Shared:
	case isDynamic && image.Format != object.ELF:
		r.add("Cannot run", "only ELF programs can be linked dynamically")
	default:
		r.add("Run with", "aviion run "+shellWord(image.Name))
	}
	return nil
}

func needsBoard(image *object.Image) bool { return machine.CheckUserProgram(image) != nil }

func imports(links *dynamic.Info) (names []string) {
	for _, s := range links.Symbols {
		if !s.Defined && s.Name != "" {
			names = append(names, s.Name)
		}
	}
	slices.Sort(names)
	return names
}

// notBuiltIn returns the imports that the built-in C library lacks, if it can stand in for the program's own.
func notBuiltIn(links *dynamic.Info) []string {
	library, err := dynamic.Read(builtin.File(links.Interpreter))
	if err != nil || library == nil {
		return nil
	}
	return slices.DeleteFunc(imports(links), func(name string) bool {
		_, defined := library.Exports[name]
		return defined
	})
}

func shellWord(path string) string {
	if !strings.ContainsAny(path, " \t\n'\"$`\\*?[]{}()<>|&;#~!") {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
