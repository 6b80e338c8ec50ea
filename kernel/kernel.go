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
	"aviion/internal/state"
	"aviion/kernel/driver"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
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
	// EscapeKey, typed on the terminal, interrupts the run whatever the guest's
	// modes are. The default is Ctrl-].
	EscapeKey byte `state:"EscapeKey"`
}

// Mount puts a host folder or file in the guest's tree.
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

	processes []*process  `state:"processes"` // oldest first, zombies included
	lastPID   int         `state:"lastPID"`
	current   *process    `state:"current"`
	loaded    bool        `state:"loaded"`    // the processor, not current.context, has current's registers
	sliceLeft uint64      `state:"sliceLeft"` // instructions until the next process gets a turn
	due       clock.Ticks `state:"due"`       // no time-out comes before this
	nextPoll  clock.Ticks `state:"nextPoll"`  // when next to look for input while busy
	nextSync  clock.Ticks `state:"nextSync"`  // when next to write back shared stores
	timeShift int64       `state:"timeShift"` // microseconds by which the guest has set its date
	stop      Stop        `state:"stop"`      // final, once the run has ended
	endedAt   clock.Ticks `state:"endedAt"`

	console   console                 `state:"console"`
	devices   map[string]deviceEntry  `state:"devices"` // by path
	owners    map[host.Inode]owner    `state:"owners"`  // of files that differ from the default
	fifos     map[host.Inode]*pipe    `state:"fifos"`
	programs  map[host.Inode]*program `state:"programs"`
	locks     []recordLock            `state:"locks"`
	accounts  *file                   `state:"accounts"` // acct's, or nil
	openFiles int                     `state:"openFiles"`
	lastPipe  uint32                  `state:"lastPipe"`

	queues     ipcTable[messageQueue]  `state:"queues"`
	semaphores ipcTable[semaphoreSet]  `state:"semaphores"`
	segments   ipcTable[sharedSegment] `state:"segments"`

	sharedObjects map[string]*sharedObject `state:"sharedObjects"`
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
		state.Type{Name: "hostFile", Value: &hostFile{}},
		state.Type{Name: "directory", Value: &directory{}},
		state.Type{Name: "pipeEnd", Value: &pipeEnd{}},
		state.Type{Name: "consoleFile", Value: &consoleFile{}},
		state.Type{Name: "nullDevice", Value: &nullDevice{}},
		state.Type{Name: "zeroDevice", Value: &zeroDevice{}},
		state.Type{Name: "sharedFile", Value: &sharedFile{}},
		state.Type{Name: "driverFile", Value: &driverFile{}},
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
