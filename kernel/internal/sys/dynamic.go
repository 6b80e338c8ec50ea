package sys

import (
	"fmt"
	"slices"
	"strings"

	"aviion/internal/dynamic"
	"aviion/kernel/internal/builtinfs"
	"aviion/kernel/internal/loader"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/vm"
	"aviion/object"
)

// linkError is one that the user must be told of, since an errno does not name the library.
type linkError struct{ error }

func (e linkError) Unwrap() error { return e.error }

// withLinker runs the dynamic linker on a space, and returns what the program has then become.
func (t *Task) withLinker(space *vm.Space, program *loader.Program, run func(*loader.Linker) error) (*loader.Program, error) {
	var files []*vfs.File
	defer func() {
		for _, f := range files {
			f.Release()
		}
	}()
	l := &loader.Linker{Loader: t.Kernel.Loader, Space: space, Program: program}
	l.Open = func(path string) (loader.Library, error) {
		at, err := t.Lookup(path, vfs.FollowLast)
		if err == nil && at.Mode.Type() != unix.Regular {
			return loader.Library{}, fmt.Errorf("%s: not a regular file", path)
		}
		var f *vfs.File
		if err == nil {
			f, err = t.OpenNode(t.caller(), at, 0)
		}
		if err != nil {
			return loader.Library{}, fmt.Errorf("%s: %w", path, err)
		}
		files = append(files, f)
		library := loader.Library{File: f.Ops.(loader.File), Path: at.Vnode.Path(), Inode: at.Inode}
		library.Executable, err = l.Read(library.File, at.Stat, loader.Source{Name: library.Path})
		return library, err
	}
	err := run(l)
	return l.Program, err
}

// link readies a dynamically linked program that has been mapped.
func (t *Task) link(space *vm.Space, program loader.Library, e Exec) (*loader.Program, error) {
	k, name := t.Kernel, program.Dynamic.Interpreter
	switch {
	case !k.VFS.HasBuiltins():
		return nil, fmt.Errorf("%s: %w (it needs %q)", e.source.Name, object.ErrDynamic, name)
	case name == "":
		return nil, fmt.Errorf("%s: a shared object, not a program", e.source.Name)
	}
	return t.withLinker(space, program.Program, func(l *loader.Linker) error {
		interpreter, err := l.Open(name)
		if err != nil {
			return fmt.Errorf("%s: its interpreter cannot be loaded from the guest's tree: %w", e.source.Name, err)
		}
		if _, builtIn := interpreter.File.(*builtinfs.File); !builtIn {
			return l.StartInterpreter(program, interpreter)
		}
		if !k.substituted {
			k.substituted = true
			k.Log.Infof("the guest's tree has no %s, so the built-in C library and dynamic linker stand in for it", name)
		}
		return l.Link(program, interpreter, e.libraryPath())
	})
}

// libraryPath is LD_LIBRARY_PATH, which must not choose the code of a set-ID program.
func (e *Exec) libraryPath() []string {
	const prefix = "LD_LIBRARY_PATH="
	i := slices.IndexFunc(e.Env, func(v string) bool { return strings.HasPrefix(v, prefix) })
	if i < 0 || e.stat.Mode&(unix.SetUID|unix.SetGID) != 0 {
		return nil
	}
	return dynamic.SplitPath(e.Env[i][len(prefix):])
}

// Dlopen is dlopen(3), but for running the initialisers. It returns the index of the object.
func (t *Task) Dlopen(name string, global bool) (index int, err error) {
	t.Program, err = t.withLinker(t.Space, t.Program, func(l *loader.Linker) (err error) {
		index, err = l.Dlopen(name, global)
		return err
	})
	return index, err
}

// noteLibrary adds the symbols of a shared object whose text the program's own interpreter has mapped.
func (t *Task) noteLibrary(f *vfs.File, r vm.Region) {
	file, ok := f.Ops.(loader.File)
	if !ok || t.Program.Dynamic == nil || t.Program.Links != nil {
		return
	}
	stat, err := f.Ops.Stat(f)
	if err != nil {
		return
	}
	if library, err := t.Kernel.Loader.Read(file, stat, loader.Source{Name: f.Vnode.Path()}); err == nil {
		t.Program = t.Program.WithMapped(library.Program, r.Offset, r.Start)
	}
}
