package kernel_test

import (
	"testing"

	"aviion/kernel/cxux"
)

func TestASharedObjectHasAnOwnerAndAMode(t *testing.T) {
	// Scripts have names only for DG/UX's calls, so this is shm_open("/object", O_RDWR|O_CREAT, 0666).
	const shmOpen = `
		name = "/object"
		asm or r3,r0,0x102
		asm or r4,r0,0x1b6
		asm or r9,r0,1000
		asm tb0 0,r0,128
		asm tb0 0,r0,511
		`
	newRig(t, shmOpen+shmOpen+`
		fstat 3 buf
		is *buf+8 0100644
		fcntl 3 11 [0 3 0]
		fchmod 3 0600
		fchown 3 5 6
		fstat 4 buf
		is *buf+8 0100600
		is *buf+16 5
		is *buf+28 3
		setuid 7
		fchmod 4 0666 -> EPERM`, func(r *rig) { r.system = cxux.System() }).succeed()
}
