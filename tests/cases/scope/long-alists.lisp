; These functions bind different names, so the a-list is compacted as they go. Every binding must survive, and still
; be shared with the closure that was made before.
(DEFUN PING (A) (COND ((ZEROP A) (SETQ KEPT (LIST KEPT B)) F) (T (PONG (SUB1 A)))))
(DEFUN PONG (B) (PING B))
(DEFUN START (KEPT F) (LET ((LATER (LAMBDA () KEPT))) (LIST (PING 300) (LATER))))
(START 'FIRST 'LOCAL)                                        ; => (NIL (FIRST 0))
(LET ((F 'LOCAL))
  ((LABEL SPIN (LAMBDA (N) (LET ((M (SUB1 N))) (IF (ZEROP M) F (SPIN M))))) 300)) ; => LOCAL
