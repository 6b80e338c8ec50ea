package cc

import (
	"bytes"
	"io"
	"io/fs"
	"path/filepath"
	"slices"

	front "modernc.org/cc/v4"
)

// maxIncludeDepth is GCC's limit too.
const maxIncludeDepth = 200

// The front end opens a file only once, and does not tell when it enters or leaves one.
// So each file is put between two pragmas of our own.
const enterPragma, leavePragma = "__aviion_enter", "__aviion_leave"

func bracketed(name string, source []byte) []byte {
	return slices.Concat([]byte("#pragma "+enterPragma+"\n#line 1\n"), normalise(name, source), []byte("\n#pragma "+leavePragma+"\n"))
}

// includes gives the front end its included files, and follows it through them.
type includes struct {
	files fs.FS
	// roots are the directories that a source may include from.
	roots []string
	// outside is the last file that was not found only because it is in none of them.
	outside string

	open    []string // from the outermost
	once    map[string]bool
	started bool // the source itself has been entered
	source  string
	entries int
}

func (i *includes) Open(name string) (fs.File, error) {
	if i.files == nil {
		return nil, fs.ErrNotExist
	}
	info, err := fs.Stat(i.files, name)
	if err != nil || !info.Mode().IsRegular() {
		return nil, fs.ErrNotExist
	}
	if !i.started && len(i.open) == 0 { // the user named it, with -include
		i.roots = append(i.roots, filepath.Dir(name))
	}
	if !slices.ContainsFunc(i.roots, func(root string) bool { return within(name, root) }) {
		i.outside = name
		return nil, fs.ErrNotExist
	}
	if info.Size() > maxSource {
		refuse(name, 1, "the file is larger than %d MiB", maxSource>>20)
	}
	data, err := fs.ReadFile(i.files, name)
	if err != nil {
		refuse(name, 1, "%v", err)
	}
	return &openFile{bytes.NewReader(bracketed(name, data)), info}, nil
}

func within(name, dir string) bool {
	name, _ = filepath.Abs(name)
	dir, _ = filepath.Abs(dir)
	relative, err := filepath.Rel(dir, name)
	return err == nil && filepath.IsLocal(relative)
}

type openFile struct {
	io.Reader
	info fs.FileInfo
}

func (f *openFile) Stat() (fs.FileInfo, error) { return f.info, nil }
func (*openFile) Close() error                 { return nil }

func (i *includes) pragma(tokens []front.Token) error {
	// Files that each include the next one twice would never end, though they are not deep.
	const maxEntries = 100_000
	switch name := tokens[0].Position().Filename; tokens[0].SrcStr() {
	case enterPragma:
		if i.once[name] {
			return front.SkipSource
		}
		i.open, i.started, i.entries = append(i.open, name), i.started || name == i.source, i.entries+1
		if len(i.open) > maxIncludeDepth {
			refuse(name, 1, "#include is nested more than %d deep; does this file include itself?", maxIncludeDepth)
		} else if i.entries > maxEntries {
			refuse(name, 1, "the source includes files more than %d times", maxEntries)
		}
	case leavePragma:
		i.open = i.open[:max(len(i.open), 1)-1]
	case "once":
		i.once[name] = true
	}
	return nil
}
