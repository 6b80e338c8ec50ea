| The failures of read_sector that both boards share.

no_disk:
	bsr	fail
	.asciz	"no disk answers"
	.balign	4
not_disk:
	bsr	fail
	.asciz	"the drive's blocks are not of 512 bytes"
	.balign	4
