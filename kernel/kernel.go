// Package kernel is a Unix, written in Go, for 88100 programs: processes,
// files, signals and the system calls of the 88open BCS.
//
// The kernel runs between instructions and takes no emulated time. A system
// call that must wait returns, and is made again when its process is woken, so
// all that it has done so far is data in its Call.
package kernel

import (
	"io"

	"github.com/sirupsen/logrus"

	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/devices/irq"
	"aviion/event"
	"aviion/host"
	"aviion/kernel/driver"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// Config is what a kernel starts with.
type Config struct {
	// Program is the host path of the first program. If Image is not nil, that
	// holds the program and Program only names it. There need be no program.
	Program string
	Image   []byte
	// Args begins with argv[0], and Env holds NAME=VALUE strings.
	Args, Env []string
	// Mounts make up the guest's tree; the one at "/" is its root.
	Mounts []Mount
	// Cwd is the first program's directory in that tree. The default is "/".
	Cwd string
	// UID is the first program's user and group, and the owner of the host's files.
	UID uint32
	// AccPlock gives every process CX/UX's ACC_PLOCK: it may lock memory without
	// being the superuser.
	AccPlock bool
	// EscapeKey, typed on the terminal, interrupts the run whatever the guest's
	// modes are. The default is Ctrl-].
	EscapeKey byte
}

// Mount puts a host folder or file in the guest's tree.
type Mount struct {
	Guest, Host string
	ReadOnly    bool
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
	config     Config             `state:"-"`
	cpu        *m88k.CPU          `state:"-"`
	code, data *cmmu.CMMU         `state:"-"`
	clock      *clock.Clock       `state:"-"`
	events     *event.Stream      `state:"-"`
	vm         *vm.System         `state:"-"`
	host       *host.Host         `state:"-"`
	log        logrus.FieldLogger `state:"-"`
	system     System             `state:"-"`
	syscalls   callIndex          `state:"-"`
	mounts     []mount            `state:"-"`
	drivers    *driver.Manager    `state:"-"`
	warned     map[string]bool    `state:"-"`

	processes []*process // oldest first, zombies included
	lastPID   int
	current   *process
	loaded    bool        // the processor, not current.context, has current's registers
	sliceLeft uint64      // instructions until the next process gets a turn
	due       clock.Ticks // no time-out comes before this
	nextPoll  clock.Ticks // when next to look for input while busy
	nextSync  clock.Ticks // when next to write back shared stores
	timeShift int64       // microseconds by which the guest has set its date
	stop      Stop        // final, once the run has ended
	endedAt   clock.Ticks

	console   console
	devices   map[string]deviceEntry // by path
	owners    map[host.Inode]owner   // of files that differ from the default
	fifos     map[host.Inode]*pipe
	programs  map[host.Inode]*program
	locks     []recordLock
	accounts  *file // acct's, or nil
	openFiles int
	lastPipe  uint32

	queues     ipcTable[messageQueue]
	semaphores ipcTable[semaphoreSet]
	segments   ipcTable[sharedSegment]

	sharedObjects map[string]*sharedObject
}

// New returns a kernel with no process. It takes over the processor's exceptions.
func New(parts Parts, config Config) *Kernel {
	k := &Kernel{
		config: config, cpu: parts.CPU, code: parts.Code, data: parts.Data, clock: parts.Clock,
		events: parts.Events, vm: parts.VM, host: parts.Host, log: parts.Log, system: parts.System,
		syscalls: indexCalls(parts.System), mounts: sortMounts(config.Mounts), warned: map[string]bool{},
		lastPID: initPID, console: newConsole(),
		devices: map[string]deviceEntry{}, owners: map[host.Inode]owner{}, fifos: map[host.Inode]*pipe{},
		programs: map[host.Inode]*program{},
	}
	if k.log == nil {
		k.log = &logrus.Logger{Out: io.Discard}
	}
	k.drivers = driver.New(driver.Config{
		Wiring: parts.Wiring, CPU: k.cpu, Interrupts: parts.Interrupts, VM: k.vm, Kernel: driverServices{k}, Log: k.log, Checking: parts.Checking,
	})
	k.addDevice("null", &nullDevice{})
	k.addDevice("zero", &zeroDevice{})
	k.addDevice("tty", &consoleFile{stream: host.Screen})
	k.cpu.HandleInGo()
	return k
}

// StateTypes lists what the kernel's interfaces may hold, for snapshots.
func (*Kernel) StateTypes() []any {
	return []any{
		&hostFile{}, &directory{}, &pipeEnd{}, &consoleFile{}, &nullDevice{}, &zeroDevice{}, &sharedFile{},
		&driverFile{},
	}
}

// maxWarnings keeps a guest from flooding standard error.
const maxWarnings = 200

// warnOnce logs a warning unless the same one has been given.
func (k *Kernel) warnOnce(text string) {
	if k.warned[text] || len(k.warned) > maxWarnings {
		return
	}
	if k.warned[text] = true; len(k.warned) > maxWarnings {
		text = "too many warnings; no more will be shown"
	}
	k.log.Warn(text)
}
