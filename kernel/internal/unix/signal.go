package unix

import (
	"math/bits"
	"strconv"
)

// Signal is a signal's number, from 1 to MaxSignal.
type Signal uint32

// The signals.
const (
	SIGHUP    Signal = 1
	SIGINT    Signal = 2
	SIGQUIT   Signal = 3
	SIGILL    Signal = 4
	SIGTRAP   Signal = 5
	SIGABRT   Signal = 6
	SIGEMT    Signal = 7
	SIGFPE    Signal = 8
	SIGKILL   Signal = 9
	SIGBUS    Signal = 10
	SIGSEGV   Signal = 11
	SIGSYS    Signal = 12
	SIGPIPE   Signal = 13
	SIGALRM   Signal = 14
	SIGTERM   Signal = 15
	SIGUSR1   Signal = 16
	SIGUSR2   Signal = 17
	SIGCLD    Signal = 18
	SIGPWR    Signal = 19
	SIGWINCH  Signal = 20
	SIGPOLL   Signal = 22
	SIGSTOP   Signal = 23
	SIGTSTP   Signal = 24
	SIGCONT   Signal = 25
	SIGTTIN   Signal = 26
	SIGTTOU   Signal = 27
	SIGURG    Signal = 33
	SIGIO     Signal = 34
	SIGXCPU   Signal = 35
	SIGXFSZ   Signal = 36
	SIGVTALRM Signal = 37
	SIGPROF   Signal = 38
	SIGLOST   Signal = 40

	MaxSignal Signal = 64
)

func (s Signal) String() string {
	names := [...]string{
		SIGHUP: "SIGHUP", SIGINT: "SIGINT", SIGQUIT: "SIGQUIT", SIGILL: "SIGILL", SIGTRAP: "SIGTRAP",
		SIGABRT: "SIGABRT", SIGEMT: "SIGEMT", SIGFPE: "SIGFPE", SIGKILL: "SIGKILL", SIGBUS: "SIGBUS",
		SIGSEGV: "SIGSEGV", SIGSYS: "SIGSYS", SIGPIPE: "SIGPIPE", SIGALRM: "SIGALRM", SIGTERM: "SIGTERM",
		SIGUSR1: "SIGUSR1", SIGUSR2: "SIGUSR2", SIGCLD: "SIGCLD", SIGPWR: "SIGPWR", SIGWINCH: "SIGWINCH",
		SIGPOLL: "SIGPOLL", SIGSTOP: "SIGSTOP", SIGTSTP: "SIGTSTP", SIGCONT: "SIGCONT", SIGTTIN: "SIGTTIN",
		SIGTTOU: "SIGTTOU", SIGURG: "SIGURG", SIGIO: "SIGIO", SIGXCPU: "SIGXCPU", SIGXFSZ: "SIGXFSZ",
		SIGVTALRM: "SIGVTALRM", SIGPROF: "SIGPROF", SIGLOST: "SIGLOST",
	}
	if s < Signal(len(names)) && names[s] != "" {
		return names[s]
	}
	return "signal " + strconv.FormatUint(uint64(s), 10)
}

// Valid reports whether s is a signal.
func (s Signal) Valid() bool { return s >= 1 && s <= MaxSignal }

// Set returns the set that holds s alone.
func (s Signal) Set() SignalSet { return 1 << (MaxSignal - s) }

// SignalSet is a program's two words, as one. Signal 1 is the top bit.
type SignalSet uint64

// Has reports whether s is in the set.
func (set SignalSet) Has(s Signal) bool { return set&s.Set() != 0 }

// First returns the lowest signal in a set that is not empty.
func (set SignalSet) First() Signal { return Signal(bits.LeadingZeros64(uint64(set)) + 1) }
