package kernel_test

import "testing"

func TestBuiltinFilesLieBeneathTheRoot(t *testing.T) {
	newRig(t, `
		fd = open "/etc/passwd" 0
		read fd buf 7 -> 7
		holds buf "root:*:"
		at = dg.mmap 0 4096 1 2 fd 0
		holds at "root:*:"
		access "/etc/passwd" 4
		stat "/etc" buf -> ENOENT
		open "/etc/passwd" 1 -> EROFS
		chmod "/etc/passwd" 0 -> EROFS
		unlink "/etc/passwd" -> ENOENT
		rename "/etc/passwd" "mine" -> ENOENT
		link "/etc/passwd" "mine" -> EXDEV
		execve "/etc/passwd" 0 0 -> ENOEXEC
		mkdir "etc" 0777
		open "/etc/passwd" 0x501 0666
		stat "/etc/passwd" buf
		is *buf+28 0`, func(r *rig) { r.config.Builtins = true }).succeed()
	newRig(t, `open "/etc/passwd" 0 -> ENOENT`).succeed()
}
