package migrate

import "aviion/internal/state"

// fromVersion1 splits the kernel into its parts, and gives names to the constants that
// version 1 stored as numbers.
func fromVersion1(config, machine state.Tree) {
	if machine["kernel"] == nil {
		return // a board's format did not change
	}
	k := newKernel1(config, machine)
	drivers := fields(machine["drivers"])
	drivers["phase"] = constant(drivers["phase"], "starting", "serving", "stopping", "stopped")
	walk(machine, func(v state.Value) state.Value {
		if call, ok := v.(state.Struct); ok && call["entry"] != nil && pointer(call["manager"]) == machine["drivers"] {
			call["entry"] = constant(call["entry"], "open", "close", "read_write", "ioctl", "mmap", "interrupt", "init", "exit")
		}
		return v
	})
	for _, object := range list(fields(machine["vm"])["objects"]) {
		if file, ok := fields(object)["file"].(state.Boxed); ok {
			fields(object)["file"] = state.Boxed{Type: "host-pager", Value: state.Struct{"file": k.hostFile(file.Value)}}
		}
	}
	k.split()
}

// kernel1 converts the kernel of version 1.
type kernel1 struct {
	machine   state.Tree
	old       state.Struct
	converted map[*state.Pointer]*state.Pointer
	vnodes
}

func newKernel1(config, machine state.Tree) *kernel1 {
	k := &kernel1{machine: machine, old: fields(machine["kernel"]), converted: map[*state.Pointer]*state.Pointer{}}
	for _, name := range []string{"sys", "processes", "vfs", "hostfs", "devfs", "pipes", "console", "ipc", "loader"} {
		machine["kernel."+name] = new(state.Pointer)
	}
	k.vnodes = newVnodes(list(fields(fields(fields(config["recipe"])["hosted"])["Config"])["Mounts"]), entries(k.old["devices"]))
	return k
}

func (k *kernel1) part(name string) *state.Pointer { return k.machine["kernel."+name] }

// once converts what a pointer points to, and gives the same result for the same pointer.
func (k *kernel1) once(v state.Value, convert func(old state.Struct, self *state.Pointer) state.Struct) *state.Pointer {
	old := pointer(v)
	if old != nil && k.converted[old] == nil {
		k.converted[old] = new(state.Pointer)
		k.converted[old].To = convert(fields(old), k.converted[old])
	}
	return k.converted[old]
}

func (k *kernel1) split() {
	old := k.old
	k.part("processes").To = with(pick(old, "lastPID loaded sliceLeft due"), state.Struct{
		"processes": each(old["processes"], k.process), "current": k.process(old["current"]),
	})
	k.part("sys").To = with(pick(old, "timeShift"), state.Struct{
		"accounting": state.Struct{"file": k.file(old["accounts"]), "abi": state.Text("bcs")},
	})
	k.part("loader").To = state.Struct{"cache": each(old["programs"], func(program state.Value) state.Value {
		source := fields(fields(program)["source"])
		return &state.Pointer{To: state.Struct{"Program": k.program(program), "size": source["Size"], "modified": fields(source["Times"])["Modified"]}}
	})}
	k.part("ipc").To = k.ipc()
	k.splitFiles()
	k.machine["kernel"].To = pick(old, "nextPoll nextSync stop endedAt")
}

func (k *kernel1) program(v state.Value) state.Value {
	return k.once(v, func(old state.Struct, _ *state.Pointer) state.Struct {
		return with(pick(old, "entry:Entry symbols:Symbols interpreter:Interpreter segments"), state.Struct{"ABI": state.Text("bcs")})
	})
}

func (k *kernel1) process(v state.Value) state.Value {
	const faultFields = "signal:Signal code:Code address:Address cause:Cause"
	return k.once(v, func(old state.Struct, self *state.Pointer) state.Struct {
		ids := func(name string) state.Struct {
			return pick(fields(old["credentials"])[name], "real:Real effective:Effective saved:Saved")
		}
		credentials := &state.Pointer{To: with(pick(old["credentials"], "groups:Groups"), state.Struct{"UID": ids("user"), "GID": ids("userGroup")})}
		// The earliest files of this version lack tracing and profile.
		signals, tracing := fields(old["signals"]), pick(old["tracing"], "on stepping passed")
		signals["actions"] = eachPick(signals["actions"], "handler:Handler mask:Mask flags:Flags function:Function")
		signals["stack"] = pick(signals["stack"], "base:Base size:Size")
		tracing["held"] = pick(fields(old["tracing"])["held"], faultFields)
		return with(pick(old, `pid:PID parent:Parent group:Group session:Session name:Name executed:Executed context:Registers
			started:Started used:Used childrenUsed:ChildrenUsed stopped zombie unreported nice signals timers`), state.Struct{
			"table":       k.part("processes"),
			"Credentials": credentials,
			"Task":        state.Boxed{Type: "task", Value: k.task(old, self, credentials)},
			"Call":        pick(old["call"], "active:Active retried:Retried timed:NoRestart deadline:Deadline moved:Moved seen:KeysSeen lockHolder:LockHolder driverCall:Driver"),
			"Limits":      eachPick(old["limits"], "soft:Soft hard:Hard"),
			"waits":       flags(old["waits"], "signal", "child", "pipe", "input", "output", "lock", "ipc", "driver"),
			"fault":       pick(old["fault"], faultFields),
			"status":      waitStatus(number(old["status"])),
			"sampler":     pick(fields(old["profile"])["timer"], "due interval"),
			"tracing":     tracing,
		})
	})
}

func waitStatus(bits state.Uint) state.Struct {
	if bits&0x7f == 0x7f {
		return state.Struct{"Signal": bits >> 8, "Stopped": boolean(true)}
	}
	return state.Struct{"Code": bits >> 8, "Signal": bits & 0x7f}
}

func (k *kernel1) task(old state.Struct, process, credentials *state.Pointer) *state.Pointer {
	call := fields(old["call"])
	syscall := with(pick(call["number"], "trap:Trap vendor:Vendor number:Number"), pick(call, "Args paths:Paths window"))
	syscall["opening"], syscall["semaphore"] = k.file(call["opening"]), pick(call["semaphore"], "set:Set member:Member forZero:ForZero")
	context := with(pick(old, "pid umask"), state.Struct{
		"vfs": k.part("vfs"), "credentials": credentials, "root": k.attached(text(old["root"])), "cwd": k.attached(text(old["cwd"])),
		"descriptors": each(old["descriptors"], func(d state.Value) state.Value {
			return with(pick(d, "closeOnExec"), state.Struct{"file": k.file(fields(d)["file"])})
		}),
	})
	return &state.Pointer{To: with(pick(old, "space:Space plocks"), state.Struct{
		"Process": process, "Context": &state.Pointer{To: context}, "Kernel": k.part("sys"), "Program": k.program(old["program"]),
		"Syscall": syscall, "profile": pick(old["profile"], "buffer:Buffer size:Size offset:Offset scale:Scale"),
	})}
}

func (k *kernel1) ipc() state.Struct {
	table := func(name string, body func(state.Struct) state.Struct) state.Struct {
		old := fields(k.old[name])
		each(old["objects"], func(o state.Value) state.Value {
			return &state.Pointer{To: with(pick(o, "changed:Changed"), state.Struct{
				"Perm": pick(o, "key:Key uid:UID gid:GID creatorUID:CreatorUID creatorGID:CreatorGID mode:Mode"), "Body": body(fields(fields(o)["body"])),
			})}
		})
		return old
	}
	return state.Struct{
		"Queues": table("queues", func(q state.Struct) state.Struct {
			eachPick(q["messages"], "kind:Type text:Text")
			return pick(q, "messages:Messages bytes:Bytes sender:Sender receiver:Receiver sent:Sent received:Received")
		}),
		"Semaphores": table("semaphores", func(set state.Struct) state.Struct {
			eachPick(set["members"], "value:Value pid:PID undo")
			return pick(set, "members:Members operated:Operated")
		}),
		"Segments": table("segments", func(s state.Struct) state.Struct {
			return pick(s, "object:Object creator:Creator last:Last attached:Attached detached:Detached")
		}),
		"named": each(entries(k.old["sharedObjects"]), k.sharedObject),
	}
}
