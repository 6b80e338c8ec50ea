package kernel

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/host"
	"aviion/internal/filetype"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
	"aviion/object"
)

// maxArguments bounds the bytes of a program's arguments and environment, with
// the pointers to them.
const maxArguments = 256 << 10

// launch is an exec in the making.
type launch struct {
	name      string // as the caller gave it
	args, env []string
	status    status // of the file, for its set-ID bits
	// vet may refuse an image, if it is not nil.
	vet         func(*object.Image) error
	interpreted bool
}

// Start makes the first process, if the configuration has a program. vet, if
// not nil, may refuse its image.
func (k *Kernel) Start(vet func(*object.Image) error) error {
	config := k.config
	if config.Program == "" && config.Image == nil {
		return nil
	}
	own := ids{config.UID, config.UID, config.UID}
	p := &process{
		pid: k.newPID(), parent: initPID, group: firstPID, session: firstPID,
		credentials: credentials{user: own, userGroup: own}, root: "/", cwd: "/", umask: 0o022, limits: defaultLimits(),
	}
	p.call = &Call{k: k, p: p}
	if config.Cwd != "" {
		at, err := existing(k.resolve(p, config.Cwd, true))
		if err == nil {
			err = p.call.enter(at, &p.cwd)
		}
		if err != nil {
			return fmt.Errorf("%s: not a directory that the guest can enter (%w)", config.Cwd, errnoOf(err))
		}
	}
	if err := k.startProgram(p, vet); err != nil {
		return err
	}
	k.processes = append(k.processes, p)
	k.openStreams(p)
	return nil
}

func (k *Kernel) startProgram(p *process, vet func(*object.Image) error) error {
	config := k.config
	l := launch{name: cmp.Or(config.Program, "program"), args: config.Args, env: config.Env, vet: vet}
	if len(l.args) == 0 {
		l.args = []string{l.name}
	}
	name := l.name
	l.name = filepath.ToSlash(l.args[0])
	if config.Image != nil {
		prog, err := parseProgram(name, config.Image, false, vet)
		if err != nil {
			return err
		}
		return k.execProgram(p, l, prog, nil)
	}
	return k.execFile(p, l, host.Path{Tree: len(config.Mounts), Name: "."}, name)
}

func (c *Call) execve(at place) (_ uint32, err error) {
	l, room := launch{name: c.paths[0]}, maxArguments
	if l.args, err = c.loadStrings(c.address(1), &room); err != nil {
		return 0, err
	}
	if l.env, err = c.loadStrings(c.address(2), &room); err != nil {
		return 0, err
	}
	if err = c.k.execPlace(c.p, l, at); err == nil {
		return 0, errNoReturn
	}
	if errors.Is(err, object.ErrDynamic) {
		c.k.warnOnce(fmt.Sprintf("%q is %v", at.path, object.ErrDynamic))
	} else if wrapped, ok := errors.AsType[*filetype.WrappedError](err); ok {
		c.k.warnOnce(fmt.Sprintf("%q is %v", at.path, wrapped))
	}
	return 0, err
}

// loadStrings reads a vector of strings, and takes their size from room.
func (c *Call) loadStrings(vector addr.Logical, room *int) (all []string, _ error) {
	for ; vector != 0; vector += 4 {
		pointer, err := c.p.space.LoadWord(vector)
		if err != nil || pointer == 0 {
			return all, err
		}
		text, err := c.p.space.CopyInString(addr.Logical(pointer), *room)
		if *room -= 4 + len(text) + 1; *room < 0 || errors.Is(err, vm.TooLong) {
			return nil, abi.E2BIG
		} else if err != nil {
			return nil, err
		}
		all = append(all, text)
	}
	return all, nil
}

func (k *Kernel) execPlace(p *process, l launch, at place) error {
	if at.mode.Type() != abi.Regular || !p.allows(at.uid, at.gid, at.mode, abi.MayExecute) {
		return abi.EACCES
	}
	l.status = at.status
	return k.execFile(p, l, at.file, at.path)
}

func (k *Kernel) execFile(p *process, l launch, file host.Path, name string) error {
	h, info, err := k.openHostFile(file, name, host.Read, 0)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	defer h.close(k)
	prog, err := k.readProgram(h, info, l.vet)
	if err != nil {
		return execError{err, abi.ENOEXEC}
	}
	if !p.call.active && !l.interpreted {
		h.name = l.name // the host's name for it is for errors only
	}
	return k.execProgram(p, l, prog, h)
}

func (k *Kernel) execScript(p *process, l launch, interpreter []string) error {
	var err error = abi.ENOEXEC
	if !l.interpreted {
		var at place
		if at, err = existing(k.resolve(p, interpreter[0], true)); err == nil {
			l.args, l.interpreted = slices.Concat(interpreter, []string{l.name}, l.args[min(1, len(l.args)):]), true
			err = k.execPlace(p, l, at)
		}
	}
	if err != nil {
		return fmt.Errorf("%s: its interpreter %q cannot be run in the guest's tree: %w", l.name, interpreter[0], err)
	}
	return nil
}

// execProgram builds the new space first, so that a failure leaves the old one.
func (k *Kernel) execProgram(p *process, l launch, prog *program, h *hostFile) error {
	if prog.interpreter != nil {
		return k.execScript(p, l, prog.interpreter)
	}
	k.vm.Attribute("execve")
	space := k.vm.NewSpace(p.pid)
	var context m88k.Context
	err := k.load(space, prog, h, l.name, p.limits[limitStack].soft)
	if err == nil {
		context, err = pushArguments(space, l)
	}
	if err != nil {
		space.Destroy()
		return err
	}
	if p.call.active {
		p.call.leave()
		p.space.Bequeath(space)
		p.space.Destroy()
	}
	context.Jump(prog.entry)
	prog.contents = nil
	p.space, p.context, p.program, p.name, p.executed = space, context, prog, path.Base(l.name), true
	p.plocks, p.profile = 0, profile{}
	if p.tracing.on {
		l.status.mode &^= abi.SetUID | abi.SetGID // or its parent could borrow them
	}
	p.assume(l.status)
	p.signals.forgetHandlers()
	for fd, d := range p.descriptors {
		if d.closeOnExec {
			k.closeDescriptor(p, fd)
		}
	}
	k.announce(p, event.Executed, p.name, 0)
	if p.tracing.on {
		k.post(p, abi.SIGTRAP)
	}
	return nil
}

// assume takes on the IDs of a set-user-ID or set-group-ID program.
func (c *credentials) assume(file status) {
	if file.mode&abi.SetUID != 0 {
		c.user.effective = file.uid
	}
	if file.mode&abi.SetGID != 0 {
		c.userGroup.effective = file.gid
	}
	c.user.saved, c.userGroup.saved = c.user.effective, c.userGroup.effective
}

// pushArguments lays out argv, envp and their strings, and returns the registers
// that a program starts with.
func pushArguments(space *vm.Space, l launch) (x m88k.Context, err error) {
	size := 4 * (len(l.args) + len(l.env) + 2)
	next := size
	for _, text := range slices.Concat(l.args, l.env) {
		size += len(text) + 1
	}
	if size > maxArguments {
		return x, execError{fmt.Errorf("%s: the arguments and environment are over %dK", l.name, maxArguments>>10), abi.E2BIG}
	}
	sp := (uint32(vm.StackTop) - uint32(size)) &^ 15
	var pointers, texts []byte
	for _, vector := range [...][]string{l.args, l.env} {
		for _, text := range vector {
			pointers = appendWords(pointers, sp+uint32(next+len(texts)))
			texts = append(append(texts, text...), 0)
		}
		pointers = appendWords(pointers, 0)
	}
	if _, err := space.CopyOut(addr.Logical(sp), append(pointers, texts...)); err != nil {
		return x, execError{fmt.Errorf("%s: no room for the arguments: %w", l.name, err), abi.ENOMEM}
	}
	x.PSR, x.R[2], x.R[3], x.R[4], x.R[31] = userPSR, uint32(len(l.args)), sp, sp+4*uint32(len(l.args)+1), sp
	return x, nil
}
