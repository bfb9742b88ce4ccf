#!/usr/bin/env lisp60
#-*- lisp -*-
#-------- These three lines are comments, and the next is not.
#-abcl (PRINT 'ONE)
; error: unbound variable #-ABCL
; error: feature-on-the-first-line.lisp:4
