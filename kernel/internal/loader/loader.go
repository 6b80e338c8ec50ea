// Package loader reads executables, and maps them into an address space.
package loader

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"aviion/addr"
	"aviion/internal/debuginfo"
	"aviion/internal/dynamic"
	"aviion/kernel/internal/hostfs"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
	"aviion/object"
)

const (
	// The cache holds this many executables, and this much of their contents.
	maxCached      = 64
	maxCachedBytes = 64 << 20
	// maxCopied is the size of the largest executable that is paged from a copy.
	maxCopied = 16 << 20
	// maxScriptLine bounds the "#!" line.
	maxScriptLine = 256
)

// Program is what the kernel learns by reading an executable.
type Program struct {
	ABI     string         `state:"ABI"` // the name of the one that recognised it
	Entry   addr.Logical   `state:"Entry"`
	Symbols object.Symbols `state:"Symbols"`
	// Modules are the program and its shared objects, if they have debug information.
	Modules debuginfo.Modules `state:"Modules"`
	COFF    bool              `state:"COFF"`
	// Interpreter is a script's, and then perhaps one argument for it.
	Interpreter []string `state:"Interpreter"`
	// These are nil for a statically linked program, and Links is also for one that has its own interpreter.
	Dynamic   *dynamic.Info `state:"Dynamic"`
	Auxiliary []uint32      `state:"Auxiliary"`
	Links     *Links        `state:"Links"`
	// Placements are the shared objects that its own interpreter has mapped.
	Placements []Placement `state:"Placements"`

	segments []vm.Segment `state:"segments"` // with no Object yet
}

// Executable is a Program, with what it takes to map it.
type Executable struct {
	*Program `state:"Program"`
	text     *hostfs.Text `state:"text"` // the file's contents, or nil to page from the file
	// unpacked holds the segments, if they cannot be paged from the file as it is.
	unpacked []byte `state:"unpacked"`
	// The file's, when it was read.
	size     int64 `state:"size"`
	modified int64 `state:"modified"`
}

// File is an open executable.
type File interface {
	io.ReaderAt
	// TextObject returns its pages, which the caller must release.
	TextObject(name string, size int64, text *hostfs.Text) (*vm.Object, error)
}

// Loader remembers the executables that it has read.
type Loader struct {
	vm *vm.System `state:"-"`
	// recognise names the ABI of an image.
	recognise func(*object.Image) (string, error) `state:"-"`

	cache map[unix.Inode]*Executable `state:"cache"`
}

// New returns a Loader that has read nothing.
func New(memory *vm.System, recognise func(*object.Image) (string, error)) *Loader {
	return &Loader{vm: memory, recognise: recognise, cache: map[unix.Inode]*Executable{}}
}

// Forget is for a file that may be about to change.
func (l *Loader) Forget(inode unix.Inode) { delete(l.cache, inode) }

// Source says how to read an executable.
type Source struct {
	Name string // for errors
	// First tells that it is the program that the user named, which is copied whatever its size.
	First bool
	// Vet, if not nil, may refuse its image.
	Vet func(*object.Image) error
}

// Read reads an executable, unless it has not changed since the last time.
func (l *Loader) Read(file File, stat unix.Stat, from Source) (*Executable, error) {
	if e := l.cache[stat.Inode]; e != nil && e.size == stat.Size && e.modified == stat.Times.Modified {
		return e, nil
	}
	if stat.Size > object.MaxFileSize {
		return nil, fmt.Errorf("%s: larger than %dM", from.Name, object.MaxFileSize>>20)
	}
	data := make([]byte, stat.Size)
	n, err := file.ReadAt(data, 0)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", from.Name, err)
	}
	e, err := l.parse(data[:n], from, true)
	if err != nil || e.unpacked != nil {
		return e, err
	}
	e.size, e.modified = stat.Size, stat.Times.Modified
	if e.Interpreter == nil && (n <= maxCopied || from.First) {
		e.text = &hostfs.Text{Data: data[:n]}
	}
	total := e.size
	for _, other := range l.cache {
		total += other.size
	}
	if len(l.cache) >= maxCached || total > maxCachedBytes {
		clear(l.cache)
	}
	l.cache[stat.Inode] = e
	return e, nil
}

// Parse reads an executable that is in no file.
func (l *Loader) Parse(data []byte, from Source) (*Executable, error) {
	return l.parse(data, from, false)
}

func (l *Loader) parse(data []byte, from Source, inFile bool) (*Executable, error) {
	if rest, script := bytes.CutPrefix(data, []byte("#!")); script {
		return parseScript(from.Name, rest)
	}
	image, info, err := readImage(from.Name, data)
	if err == nil && from.Vet != nil {
		err = from.Vet(image)
	}
	if err != nil {
		return nil, err
	}
	e := &Executable{Program: &Program{Entry: image.Entry, COFF: image.Format == object.COFF, Symbols: image.Symbols(), Dynamic: info}}
	e.Modules = debuginfo.ModulesOf(from.Name, image.File())
	if e.ABI, err = l.recognise(image); err != nil {
		return nil, err
	}
	for _, s := range image.Segments {
		segment := vm.Segment{Address: s.Address, Size: s.Size, Kind: vm.Text, Offset: s.Offset, FileSize: uint32(len(s.Data))}
		if s.Permissions&object.Write != 0 {
			segment.Kind = vm.Data
		}
		if !inFile || !image.InPlace {
			// Each at its own place in a page, so that it is paged in like any other.
			gap := (s.Address - addr.Logical(len(e.unpacked))).Offset()
			e.unpacked = append(e.unpacked, make([]byte, gap)...)
			segment.Offset, e.unpacked = uint32(len(e.unpacked)), append(e.unpacked, s.Data...)
		}
		e.segments = append(e.segments, segment)
	}
	return e, nil
}

// readImage is object.Load, but also takes an ELF file that is dynamically linked.
func readImage(name string, data []byte) (*object.Image, *dynamic.Info, error) {
	image, refusal := object.Load(name, data)
	if !errors.Is(refusal, object.ErrDynamic) {
		return image, nil, refusal
	}
	image, err := object.Inspect(name, data)
	if err != nil {
		return nil, nil, err
	} else if image.Format != object.ELF {
		return nil, nil, refusal
	}
	info, err := dynamic.Read(image.File())
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	return image, info, nil
}

func parseScript(name string, rest []byte) (*Executable, error) {
	line, _, _ := strings.Cut(string(rest[:min(len(rest), maxScriptLine)]), "\n")
	line = strings.TrimSpace(line)
	if line == "" {
		return nil, fmt.Errorf("%s: the #! line names no interpreter", name)
	}
	interpreter := []string{line}
	if gap := strings.IndexAny(line, " \t"); gap >= 0 {
		interpreter = []string{line[:gap], strings.TrimSpace(line[gap:])}
	}
	return &Executable{Program: &Program{Interpreter: interpreter}}, nil
}

// Target is where an executable is mapped, and what it is called there.
type Target struct {
	Space      *vm.Space
	StackLimit uint32
	// Name is the one that exec was given, and Path the file's own.
	Name, Path string
}

// Map maps an executable's segments and a stack. The file is nil if it came from Parse.
func (l *Loader) Map(e *Executable, file File, to Target) error {
	err := l.mapSegments(e, file, to, 0)
	if err == nil {
		err = to.Space.MapStack(to.StackLimit)
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, vm.Invalid), errors.Is(err, vm.NoRoom):
		return WithErrno(fmt.Errorf("%s: a segment reaches the stack, which ends at %v", to.Name, vm.StackTop), unix.ENOEXEC)
	default:
		return WithErrno(fmt.Errorf("%s: %w", to.Name, err), unix.ENOMEM)
	}
}

func (l *Loader) mapSegments(e *Executable, file File, to Target, bias uint32) (err error) {
	var pages *vm.Object
	if e.unpacked == nil && file != nil {
		pages, err = file.TextObject(to.Path, e.size, e.text)
	} else {
		pages = l.vm.NewObject(to.Name, int64(len(e.unpacked)))
		_, err = pages.WriteAt(e.unpacked, 0)
	}
	defer pages.Release()
	for i := 0; i < len(e.segments) && err == nil; i++ {
		segment := e.segments[i]
		segment.Object, segment.Address, segment.Library = pages, segment.Address+addr.Logical(bias), e.Dynamic != nil && e.Dynamic.Shared
		err = to.Space.Load(segment)
	}
	return err
}

// WithErrno returns an error that has err's words for the user, and an errno for a program.
func WithErrno(err error, errno unix.Errno) error { return execError{err, errno} }

type execError struct {
	error
	errno unix.Errno
}

func (e execError) Unwrap() []error { return []error{e.errno, e.error} }
