; dialect: common
; stress: no
;; TRACE tells how each call ended.
(defun leap (n) (if (zerop n) (throw 'out n) (values n 'stayed)))
(trace leap)
(leap 1)
(catch 'out (leap 0))
; =>   0: (LEAP 1)
; =>   0: LEAP returned 1 STAYED
; =>   0: (LEAP 0)
; =>   0: LEAP exited non-locally
