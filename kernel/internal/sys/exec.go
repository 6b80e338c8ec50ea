package sys

import (
	"errors"
	"fmt"
	"path"
	"slices"

	"aviion/cpu/m88k"
	"aviion/host"
	"aviion/internal/filetype"
	"aviion/kernel/internal/loader"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/object"
)

// MaxArguments bounds the bytes of a program's arguments and environment, with the pointers to them.
const MaxArguments = 256 << 10

// Exec is what a program is started with.
type Exec struct {
	Name      string // as the caller gave it
	Args, Env []string
	// Committed, if not nil, is called when the exec can no longer fail, while the
	// caller's memory can still be read.
	Committed func()

	source      loader.Source
	stat        unix.Stat // of the file, for its set-ID bits
	interpreted bool
}

// Execve is execve(2). Its result is ErrNoReturn if it succeeds.
func (t *Task) Execve(at vfs.Node, e Exec) error {
	err := t.execNode(at, e)
	if err == nil {
		return ErrNoReturn
	}
	if errors.Is(err, object.ErrDynamic) {
		t.Kernel.WarnOnce(fmt.Sprintf("%q is %v", at.Vnode.Path(), object.ErrDynamic))
	} else if failure, ok := errors.AsType[linkError](err); ok {
		t.Kernel.WarnOnce(failure.Error())
	} else if wrapped, ok := errors.AsType[*filetype.WrappedError](err); ok {
		t.Kernel.WarnOnce(fmt.Sprintf("%q is %v", at.Vnode.Path(), wrapped))
	}
	return err
}

func (t *Task) execNode(at vfs.Node, e Exec) error {
	if at.Mode.Type() != unix.Regular || !t.Allows(at.UID, at.GID, at.Mode, unix.MayExecute) {
		return unix.EACCES
	}
	e.stat, e.source.Name = at.Stat, at.Vnode.Path()
	return t.execFile(at.Vnode, e, e.source.Name)
}

// execFile runs a file, whose pages are to be known by a path.
func (t *Task) execFile(v *vfs.Vnode, e Exec, path string) error {
	f, err := t.Kernel.VFS.OpenUnchecked(t.caller(), v, 0)
	if err != nil {
		return fmt.Errorf("%s: %w", e.source.Name, err)
	}
	defer f.Release()
	stat, err := f.Ops.Stat(f)
	if err != nil {
		return fmt.Errorf("%s: %w", e.source.Name, err)
	}
	file := f.Ops.(loader.File)
	executable, err := t.Kernel.Loader.Read(file, stat, e.source)
	if err != nil {
		return loader.WithErrno(err, unix.ENOEXEC)
	}
	f.Touch(false)
	return t.exec(executable, file, e, path)
}

func (t *Task) execScript(interpreter []string, e Exec) error {
	var err error = unix.ENOEXEC
	if !e.interpreted {
		var at vfs.Node
		if at, err = t.Lookup(interpreter[0], vfs.FollowLast); err == nil {
			e.Args, e.interpreted = slices.Concat(interpreter, []string{e.Name}, e.Args[min(1, len(e.Args)):]), true
			err = t.execNode(at, e)
		}
	}
	if err != nil {
		return fmt.Errorf("%s: its interpreter %q cannot be run in the guest's tree: %w", e.Name, interpreter[0], err)
	}
	return nil
}

// exec builds the new space first, so that a failure leaves the old one.
func (t *Task) exec(executable *loader.Executable, file loader.File, e Exec, filePath string) error {
	if executable.Interpreter != nil {
		return t.execScript(executable.Interpreter, e)
	}
	k := t.Kernel
	k.VM.Attribute("execve")
	space := k.VM.NewSpace(t.PID)
	var registers m88k.Context
	err := k.Loader.Map(executable, file, loader.Target{Space: space, StackLimit: t.Limits[proc.LimitStack].Soft, Name: e.Name, Path: filePath})
	program := executable.Program
	if err == nil {
		err = k.mapZeroPage(space, program)
	}
	if err == nil && program.Dynamic != nil {
		program, err = t.link(space, loader.Library{Executable: executable, Path: filePath, Inode: e.stat.Inode}, e)
		if err != nil {
			err = loader.WithErrno(linkError{err}, unix.ENOEXEC)
		}
	}
	if err == nil {
		registers, err = k.abi(executable.ABI).Start(space, program, e.Args, e.Env)
		if err != nil {
			err = fmt.Errorf("%s: %w", e.Name, err)
		}
	}
	if err == nil && !t.canReplace(space) {
		err = loader.WithErrno(fmt.Errorf("%s: swap and memory are too small to reserve its data", e.Name), unix.ENOMEM)
	}
	if err != nil {
		space.Destroy()
		return err
	}
	if e.Committed != nil {
		e.Committed()
	}
	if t.Space != nil {
		t.Space.Bequeath(space)
		t.Space.Destroy()
	}
	t.Space, t.Registers, t.Program, t.plocks, t.profile = space, registers, program, 0, Profile{}
	t.DidExec(path.Base(e.Name), e.stat, t.CloseForExec)
	t.notify(NoteExec, 0)
	return nil
}

// First describes the first process.
type First struct {
	Exec
	// The program is Image if that is not nil, and otherwise File. HostName is for errors.
	Image    []byte
	File     *vfs.Vnode
	HostName string
	Cwd      string
	Vet      func(*object.Image) error
}

// Start makes the first process, with the standard streams open.
func (k *Kernel) Start(first First) error {
	p := k.Procs.NewFirst(k.UID)
	t := &Task{Process: p, Context: k.VFS.NewContext(p.PID, p.Credentials), Kernel: k}
	p.Task = t
	if first.Cwd != "" {
		at, err := t.Lookup(first.Cwd, vfs.FollowLast)
		if err == nil {
			err = t.Chdir(at)
		}
		if err != nil {
			return fmt.Errorf("%s: not a directory that the guest can enter (%w)", first.Cwd, unix.ErrnoOf(err))
		}
	}
	if err := t.execFirst(first); err != nil {
		return err
	}
	k.Procs.Add(p)
	t.openStreams()
	return nil
}

func (t *Task) execFirst(first First) error {
	first.source = loader.Source{Name: first.HostName, First: true, Vet: first.Vet}
	if first.Image == nil {
		return t.execFile(first.File, first.Exec, first.Name)
	}
	executable, err := t.Kernel.Loader.Parse(first.Image, first.source)
	if err != nil {
		return err
	}
	return t.exec(executable, nil, first.Exec, first.Name)
}

func (t *Task) openStreams() {
	k := t.Kernel
	for fd, stream := range [...]host.Stream{host.Stdin, host.Stdout, host.Stderr} {
		ops, v, flags := k.Console.Stream(stream), k.pipeVnode(k.UID, k.UID), unix.WriteOnly
		if ops.IsTerminal() {
			v, flags = k.VFS.Device("tty"), unix.ReadWrite
		} else if stream == host.Stdin {
			flags = 0
		}
		t.Install(fd, k.VFS.NewFile(v, ops, flags))
	}
}
