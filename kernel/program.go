package kernel

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"aviion/addr"
	"aviion/host"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
	"aviion/object"
)

const (
	// maxPrograms is how many executables the kernel remembers the headers of.
	maxPrograms = 64
	// maxScriptLine bounds the "#!" line.
	maxScriptLine = 256
)

// program is what the kernel learns by reading an executable.
type program struct {
	entry    addr.Logical   `state:"entry"`
	segments []vm.Segment   `state:"segments"` // with no Object yet
	symbols  object.Symbols `state:"symbols"`
	// contents holds the segments, if they cannot be paged from the file.
	contents []byte `state:"contents"`
	// interpreter is a script's, and then perhaps one argument for it.
	interpreter []string `state:"interpreter"`
	// source is the file as it was when read.
	source host.Info `state:"source"`
}

// readProgram reads an executable, unless it has not changed since the last time.
func (k *Kernel) readProgram(h *hostFile, info host.Info, vet func(*object.Image) error) (*program, error) {
	if known := k.programs[info.Inode]; known != nil && known.source == info {
		return known, nil
	}
	if info.Size > object.MaxFileSize {
		return nil, fmt.Errorf("%s: larger than %dM", h.name, object.MaxFileSize>>20)
	}
	data := make([]byte, info.Size)
	n, err := h.ReadAt(data, 0)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", h.name, err)
	}
	k.vm.FileRead(fileID(info.Inode), 0, data[:n])
	prog, err := parseProgram(h.name, data[:n], true, vet)
	if err == nil && prog.contents == nil {
		if len(k.programs) >= maxPrograms {
			clear(k.programs)
		}
		prog.source, k.programs[info.Inode] = info, prog
	}
	return prog, err
}

func parseProgram(name string, data []byte, inFile bool, vet func(*object.Image) error) (*program, error) {
	if rest, script := bytes.CutPrefix(data, []byte("#!")); script {
		line, _, _ := strings.Cut(string(rest[:min(len(rest), maxScriptLine)]), "\n")
		if line = strings.TrimSpace(line); line == "" {
			return nil, fmt.Errorf("%s: the #! line names no interpreter", name)
		}
		if gap := strings.IndexAny(line, " \t"); gap >= 0 {
			return &program{interpreter: []string{line[:gap], strings.TrimSpace(line[gap:])}}, nil
		}
		return &program{interpreter: []string{line}}, nil
	}
	image, err := object.Load(name, data)
	if err == nil && vet != nil {
		err = vet(image)
	}
	if err != nil {
		return nil, err
	}
	prog := &program{entry: image.Entry, symbols: image.Symbols()}
	for _, s := range image.Segments {
		segment := vm.Segment{Address: s.Address, Size: s.Size, Kind: vm.Text, Offset: s.Offset, FileSize: uint32(len(s.Data))}
		if s.Permissions&object.Write != 0 {
			segment.Kind = vm.Data
		}
		if !inFile || !image.InPlace {
			// Each at its own place in a page, so that it is paged in like any other.
			gap := (s.Address - addr.Logical(len(prog.contents))).Offset()
			prog.contents = append(prog.contents, make([]byte, gap)...)
			segment.Offset, prog.contents = uint32(len(prog.contents)), append(prog.contents, s.Data...)
		}
		prog.segments = append(prog.segments, segment)
	}
	return prog, nil
}

// load maps a program's segments and a stack. h is nil if it came from no file.
func (k *Kernel) load(space *vm.Space, prog *program, h *hostFile, name string, stack uint32) (err error) {
	var pages *vm.Object
	if prog.contents == nil && h != nil {
		pages = h.object(prog.source.Size)
	} else {
		pages = k.vm.NewObject(name, int64(len(prog.contents)))
		_, err = pages.WriteAt(prog.contents, 0)
	}
	defer pages.Release()
	for i := 0; i < len(prog.segments) && err == nil; i++ {
		segment := prog.segments[i]
		segment.Object = pages
		err = space.Load(segment)
	}
	if err == nil {
		err = space.MapStack(stack)
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, vm.Invalid), errors.Is(err, vm.NoRoom):
		return execError{fmt.Errorf("%s: a segment reaches the stack, which ends at %v", name, vm.StackTop), abi.ENOEXEC}
	default:
		return execError{fmt.Errorf("%s: %w", name, err), abi.ENOMEM}
	}
}

// execError has words for the user, and an errno for a program.
type execError struct {
	error
	errno abi.Errno
}

func (e execError) Unwrap() []error { return []error{e.errno, e.error} }
