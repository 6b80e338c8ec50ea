// Package kernel is a Unix, written in Go, for 88100 programs. This package is its
// public interface, and wires together the parts under kernel/internal.
//
// The kernel runs between instructions and takes no emulated time. A system call that
// must wait returns, and is made again when its process is woken.
package kernel

import (
	"cmp"
	"io"
	"path"
	"path/filepath"

	"github.com/sirupsen/logrus"

	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/devices/irq"
	"aviion/host"
	"aviion/internal/state"
	"aviion/kernel/driver"
	"aviion/kernel/internal/builtinfs"
	"aviion/kernel/internal/console"
	"aviion/kernel/internal/devfs"
	"aviion/kernel/internal/hostfs"
	"aviion/kernel/internal/ipc"
	"aviion/kernel/internal/loader"
	"aviion/kernel/internal/pipe"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/pty"
	"aviion/kernel/internal/socket"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/vm"
	"aviion/object"
)

// Config is what a kernel starts with.
type Config struct {
	// Program is the host path of the first program. If Image is not nil, that
	// holds the program and Program only names it. There need be no program.
	Program string `state:"Program"`
	Image   []byte `state:"Image"`
	// Args begins with argv[0], and Env holds NAME=VALUE strings.
	Args []string `state:"Args"`
	Env  []string `state:"Env"`
	// Mounts make up the guest's tree; the one at "/" is its root.
	Mounts []Mount `state:"Mounts"`
	// Cwd is the first program's directory in that tree. The default is "/".
	Cwd string `state:"Cwd"`
	// UID is the first program's user and group, and the owner of the host's files.
	UID uint32 `state:"UID"`
	// AccPlock gives every process CX/UX's ACC_PLOCK: it may lock memory without
	// being the superuser.
	AccPlock bool `state:"AccPlock"`
	// Builtins puts the emulator's own files beneath the guest's tree: terminal descriptions,
	// /etc/passwd and a shared C library. Dynamically linked programs run only with it.
	Builtins bool `state:"Builtins"`
	// EscapeKey, typed on the terminal, interrupts the run whatever the guest's
	// modes are. The default is Ctrl-].
	EscapeKey byte `state:"EscapeKey"`
	// Sockets gives programs sockets and pseudo-terminals, which live inside the machine.
	// Without it there are none, as in the traces and snapshots of the first release.
	Sockets bool `state:"Sockets"`
	// ABI is RecogniseABI, or the one that every program follows: "bcs", which is the
	// default, "svr4", "openbsd", "openbsd-aout" or "unios".
	ABI string `state:"ABI"`
	// ZeroPage says which programs can read zeros at address 0: all ("on"), those in
	// COFF files ("auto"), or none ("off", the default).
	ZeroPage string `state:"ZeroPage"`
	// ReserveSwap has requests for memory, and the growth of a stack, fail if swap and memory could not back them.
	ReserveSwap bool `state:"ReserveSwap"`
	// Forwards are the only way from those sockets to the host's network. Snapshots do not keep them.
	Forwards []Forward `state:"-"`
}

// Forward joins a TCP port of the guest to one of the host's 127.0.0.1.
type Forward struct {
	// Out is set if the guest is the client.
	Out         bool
	Guest, Host uint16
}

// Ports returns the ListenPorts and DialPorts that the kernel's Host must be configured with.
func (c Config) Ports() (listen, dial []uint16) {
	for _, f := range c.Forwards {
		if f.Out {
			dial = append(dial, f.Host)
		} else {
			listen = append(listen, f.Host)
		}
	}
	return listen, dial
}

// Mount puts a host directory or file in the guest's tree.
type Mount struct {
	Guest    string `state:"Guest"`
	Host     string `state:"Host"`
	ReadOnly bool   `state:"ReadOnly"`
}

// Trees returns what the kernel's Host must be configured with.
func (c Config) Trees() (trees []host.Tree) {
	for _, m := range c.Mounts {
		trees = append(trees, host.Tree{Path: m.Host, ReadOnly: m.ReadOnly})
	}
	return append(trees, host.Tree{Path: c.Program, ReadOnly: true})
}

// Parts are what a kernel runs on.
type Parts struct {
	m88k.Wiring
	CPU    *m88k.CPU
	VM     *vm.System
	Host   *host.Host
	System System
	// Interrupts is on the bus, for the drivers. Checking is how they are checked.
	Interrupts *irq.Controller
	Checking   driver.Checking
	// Log takes warnings and reports of faults. It may be nil.
	Log logrus.FieldLogger
}

// Kernel is the operating system, and a root of saved state.
type Kernel struct {
	config  Config          `state:"-"`
	parts   Parts           `state:"-"`
	drivers *driver.Manager `state:"-"`

	sys      *sys.Kernel      `state:"sys,root"`
	procs    *proc.Table      `state:"processes,root"`
	vfs      *vfs.VFS         `state:"vfs,root"`
	files    *hostfs.Files    `state:"hostfs,root"`
	builtins *builtinfs.FS    `state:"builtins"`
	devices  *devfs.FS        `state:"devfs,root"`
	pipes    *pipe.Table      `state:"pipes,root"`
	sockets  *socket.Table    `state:"sockets,root"`
	ptys     *pty.Table       `state:"ptys,root"`
	console  *console.Console `state:"console,root"`
	ipc      *ipc.Namespace   `state:"ipc,root"`
	loader   *loader.Loader   `state:"loader,root"`

	nextPoll clock.Ticks `state:"nextPoll"` // when next to look for input while busy
	nextSync clock.Ticks `state:"nextSync"` // when next to write back shared stores
	stop     Stop        `state:"stop"`     // final, once the run has ended
	endedAt  clock.Ticks `state:"endedAt"`
}

// New returns a kernel with no process. It takes over the processor's exceptions.
func New(parts Parts, config Config) *Kernel {
	if parts.Log == nil {
		parts.Log = &logrus.Logger{Out: io.Discard}
	}
	k := &Kernel{config: config, parts: parts, sys: new(sys.Kernel), devices: devfs.New(config.UID)}
	k.procs = proc.NewTable(proc.Config{CPU: parts.CPU, Clock: parts.Clock, Events: parts.Events, FirstEnded: k.firstEnded})
	k.pipes, k.ipc, k.loader = pipe.NewTable(k.procs), ipc.New(k.procs, parts.VM), loader.New(parts.VM, k.sys.Recognise)
	k.files = hostfs.New(hostfs.Config{Host: parts.Host, VM: parts.VM, UID: config.UID, Warn: k.sys.WarnOnce, OpenedForWriting: k.loader.Forget})
	k.builtins = builtinfs.New(parts.VM, parts.Host.Builtin, config.builtinDevices()...)
	mounts, builtins := k.mounts(), 0
	if config.Builtins {
		mounts, builtins = append(mounts, vfs.Mount{FS: k.builtins, ReadOnly: true}), len(mounts)
	}
	k.vfs = vfs.New(vfs.Config{
		Mounts: mounts, Builtins: uint32(builtins), UID: config.UID, Waker: k.procs, OpenFIFO: k.pipes.OpenFIFO, Executing: k.files.Executing,
		Now: func() int64 { return parts.Host.Now().UnixMicro() },
	})
	k.console = console.New(console.Config{
		Host: parts.Host, Events: parts.Events, Files: k.files, Jobs: k.procs, Session: proc.FirstPID, EscapeKey: config.EscapeKey,
	})
	k.sys.Parts = sys.Parts{
		CPU: parts.CPU, Clock: parts.Clock, Host: parts.Host, VM: parts.VM, Log: parts.Log, UID: config.UID, AccPlock: config.AccPlock,
		Procs: k.procs, VFS: k.vfs, Pipes: k.pipes, Console: k.console, IPC: k.ipc, Loader: k.loader,
		ABIs: newABIs(parts.Events, parts.System, config.ABI), ChosenABI: config.ABI, ZeroPage: config.ZeroPage, ReserveSwap: config.ReserveSwap,
	}
	k.sockets, k.ptys = socket.NewTable(k.procs, parts.Host), pty.NewTable(k.procs, proc.FirstPID)
	k.sys.Ptys = k.ptys
	for _, f := range config.Forwards {
		k.sockets.AddForward(socket.Forward(f))
	}
	if config.Sockets {
		k.sys.Sockets = k.sockets
	}
	k.drivers = driver.New(driver.Config{
		Wiring: parts.Wiring, CPU: parts.CPU, Interrupts: parts.Interrupts, VM: parts.VM, Kernel: driverServices{k}, Log: parts.Log, Checking: parts.Checking,
	})
	k.addDevice("null", devfs.Null{})
	k.addDevice("zero", devfs.Zero{})
	k.addTerminals()
	parts.CPU.HandleInGo()
	return k
}

// mounts returns the device files, and then one mount for each of the host's trees.
func (k *Kernel) mounts() []vfs.Mount {
	mounts := []vfs.Mount{{FS: k.devices, ReadOnly: true}}
	for tree, m := range k.config.Mounts {
		mounts = append(mounts, vfs.Mount{FS: k.files.Mount(tree), Path: path.Join("/", m.Guest), ReadOnly: m.ReadOnly})
	}
	return append(mounts, vfs.Mount{FS: k.files.Mount(len(k.config.Mounts)), ReadOnly: true})
}

func (c Config) builtinDevices() (devices []builtinfs.Device) {
	for _, name := range [...]string{"/dev/random", "/dev/urandom", "/dev/arandom"} {
		devices = append(devices, builtinfs.Device{Path: name, Device: devfs.Random{}})
	}
	if c.Sockets {
		devices = append(devices, builtinfs.Device{Path: "/dev/ptm", Device: pty.Multiplexer{}})
	}
	return devices
}

func (k *Kernel) addTerminals() {
	screen := k.console.Stream(host.Screen)
	if !k.config.Sockets {
		k.addDevice("tty", screen)
		return
	}
	k.addDevice("tty", pty.Controlling{Table: k.ptys, Console: screen})
	for n := range pty.Count {
		k.addDevice(pty.MasterName(n), k.ptys.Master(n))
		k.addDevice(pty.SlaveName(n), k.ptys.Slave(n))
	}
}

func (k *Kernel) addDevice(name string, d devfs.Device) (ok bool) {
	ok = k.devices.Add(name, d)
	if ok {
		k.vfs.AddDevice(name)
	}
	return ok
}

// StateTypes lists what the kernel's interfaces may hold, for snapshots.
func (*Kernel) StateTypes() []any {
	return []any{
		state.Type{Name: "task", Value: &sys.Task{}},
		state.Type{Name: "host-file", Value: &hostfs.File{}},
		state.Type{Name: "host-pager", Value: hostfs.Pager{}},
		state.Type{Name: "builtin-file", Value: &builtinfs.File{}},
		state.Type{Name: "builtin-pager", Value: builtinfs.Pager{}},
		state.Type{Name: "directory", Value: &vfs.Directory{}},
		state.Type{Name: "pipe-end", Value: &pipe.End{}},
		state.Type{Name: "socket", Value: &socket.Socket{}},
		state.Type{Name: "pty-master", Value: pty.Master{}},
		state.Type{Name: "pty-slave", Value: pty.Slave{}},
		state.Type{Name: "controlling-terminal", Value: pty.Controlling{}},
		state.Type{Name: "stream", Value: &console.Stream{}},
		state.Type{Name: "shared-object", Value: &ipc.SharedObject{}},
		state.Type{Name: "event-queue", Value: &sys.EventQueue{}},
		state.Type{Name: "pty-multiplexer", Value: pty.Multiplexer{}},
		state.Type{Name: "random", Value: devfs.Random{}},
		state.Type{Name: "null", Value: devfs.Null{}},
		state.Type{Name: "zero", Value: devfs.Zero{}},
		state.Type{Name: "driver-file", Value: &devfs.Driver{}},
	}
}

// Start makes the first process, if the configuration has a program. vet, if not nil,
// may refuse its image.
func (k *Kernel) Start(vet func(*object.Image) error) error {
	if err := k.check(); err != nil {
		return err
	}
	config := k.config
	if config.Program == "" && config.Image == nil {
		return nil
	}
	first := sys.First{
		Image: config.Image, File: k.vfs.Detached(uint32(len(config.Mounts) + 1)), HostName: cmp.Or(config.Program, "program"),
		Exec: sys.Exec{Args: config.Args, Env: config.Env}, Cwd: config.Cwd, Vet: vet,
	}
	if len(first.Args) == 0 {
		first.Args = []string{first.HostName}
	}
	first.Name = filepath.ToSlash(first.Args[0])
	return k.sys.Start(first)
}
