package kernel_test

// terminalScripts are run on a pseudo-terminal. In a comment, "#> TEXT" waits
// for the screen to show that next, and "#< TEXT" types it.
const terminalScripts = `
-- lines are edited and echoed --
ioctl 0 0x402474c0 buf
is *buf+12 0x3b
holds buf+17 "\x03\x1c\x7f\x15\x04"
fstat 1 buf
is *buf+8 020666
ioctl 0 0x802474c1 [0x500 5 0 0x3b 0x031c7f 0x15040000 0x00111300 0 0]
write 1 "ready\n" 6
#> ready\r\n
#< junk\x15abx\x7fc\rde\x04\x04
#> junk\b \b\b \b\b \b\b \babx\b \bc\r\nde
read 0 buf 2 -> 2
read 0 buf+2 100 -> 2
holds buf "abc\n"
tty = open "/dev/tty" 2
read tty buf 100 -> 2
read 0 buf 100 -> 0
fcntl 0 4 0x40
read 0 buf 100 -> EAGAIN

-- raw input, with MIN and TIME --
ioctl 0 0x802474c3 [0 0 0 0 0 0x00000100 0 0 0]
read 0 buf 10 -> 0
ioctl 0 0x802474c2 [0 0 0 0 0 0x00030000 0 0 0]
write 1 "a\nb" 3
#> a\nb
#< \x03\rx
read 0 buf 10 -> 3
holds buf "\x03\rx"
ioctl 0 0x802474c1 [0 0 0 0 0 0x00050100 0 0 0]
write 1 "?" 1
#> ?
#< yz
poll [0 0x10000] 1 -1 -> 1
read 0 buf 10 -> 2
ioctl 0 0x4004667f buf
is *buf 0

-- Ctrl-C reaches the foreground only --
h = handler {
}
other = fork {
	setpgid 0 0
	dg.pause
}
poll 0 0 1
dg.signal SIGINT h
write 1 "spin" 4
#> spin
#< \x03
#> ^C
until caught {
}
is caught SIGINT
waitpid other 0 0x40 -> 0

-- job control --
dg.sigignore SIGTTOU
job = fork {
	setpgid 0 0
	read 0 buf 10 -> 3
	write 1 "again" 5
	read 0 buf 10 -> 1
	exit 5
}
waitpid job 0 4 -> job 0x1a7f
ioctl 0 0x200074c8 999 -> EPERM
ioctl 0 0x200074c8 job
ioctl 0 0x200074c7 -> job
read 0 buf 1 -> EIO
kill job SIGCONT
write 1 "fg" 2
#> fg
#< hi\r
#> again
#< \x1a
waitpid job 0 4 -> job 0x187f
kill job SIGCONT
write 1 "fg" 2
#> fg
#< \r
waitpid job 0 4 -> job 0x500

-- the window's size --
ioctl 1 0x40087468 buf
is *buf 0x00180050
h = handler {
}
dg.signal SIGWINCH h
ioctl 1 0x80087467 [0x00320064 0]
is caught SIGWINCH
ioctl 1 0x40087468 buf
is *buf 0x00320064
ioctl 1 0x200074c4
ioctl 1 0x200074c5 2
ioctl 1 0x200074c9 9 -> EINVAL
`
