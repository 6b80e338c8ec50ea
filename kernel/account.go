package kernel

import (
	"encoding/binary"
	"fmt"

	"aviion/kernel/internal/abi"
)

// acct starts or stops the writing of a record for each process that ends.
func (c *Call) acct() (uint32, error) {
	switch {
	case !c.Privileged():
		return 0, abi.EPERM
	case c.Args[0] == 0:
		c.k.stopAccounting()
		return 0, nil
	case c.k.accounts != nil:
		return 0, abi.EBUSY
	}
	return onPath(func(c *Call, at place) (_ uint32, err error) {
		if at.mode.Type() != abi.Regular {
			return 0, abi.EACCES
		}
		c.k.accounts, err = c.openExisting(at, abi.WriteOnly)
		return 0, err
	})(c)
}

func (k *Kernel) stopAccounting() {
	if k.accounts != nil {
		k.drop(k.accounts)
		k.accounts = nil
	}
}

// account appends SVR4's record of a process.
func (k *Kernel) account(p *process, status waitStatus) {
	const onlyForked, noTerminal, nameSize = 1, 0xffffffff, 8
	if k.accounts == nil {
		return
	}
	head := uint32(status&0xff) << 16
	if !p.executed {
		head |= onlyForked << 24
	}
	elapsed := k.clock.Now() - p.started
	began, _ := timeval(k.now() - int64(elapsed/microsecond))
	record := appendWords(nil, head, p.user.real, p.userGroup.real, noTerminal, began)
	// User, system and elapsed time, and then memory, bytes and blocks.
	for _, amount := range [...]uint32{clockTicks(p.used), 0, clockTicks(elapsed), 0, 0, 0} {
		record = binary.BigEndian.AppendUint16(record, compress(amount))
	}
	record = append(record, padded(p.name, nameSize+1)[:nameSize]...)
	h := k.accounts.node.(*hostFile)
	end, err := k.position(k.accounts, 0, fromEnd)
	if err == nil {
		err = h.put(record, end)
	}
	if err != nil {
		k.warnOnce(fmt.Sprintf("%q: an accounting record could not be written: %v", h.name, err))
	}
}

// compress makes a comp_t: a power of eight in three bits, and 13 bits to multiply by it.
func compress(amount uint32) uint16 {
	var power uint16
	for ; amount >= 1<<13; amount >>= 3 {
		power++
	}
	return power<<13 | uint16(amount)
}
