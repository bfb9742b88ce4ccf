; dialect: common
; stress: no
;; What TRACE, TIME and the questions print.

;; TRACE tells how each call ended.
(defun leap (n) (if (zerop n) (throw 'out n) (values n 'stayed)))
(trace leap)
(leap 1)
(catch 'out (leap 0))
; =>   0: (LEAP 1)
; =>   0: LEAP returned 1 STAYED
; =>   0: (LEAP 0)
; =>   0: LEAP exited non-locally

;; A name that is no function is passed over, with a warning.
(format t "~S~%" (handler-bind ((warning #'muffle-warning)) (trace no-such-function leap)))
; => (LEAP)

;; TIME reports however its form ends.
(let ((*trace-output* (make-string-output-stream)))
  (catch 'out (time (throw 'out nil)))
  (format t "~S~%" (search "Evaluation took" (get-output-stream-string *trace-output*))))
; => 0

;; YES-OR-NO-P rings the bell, and Y-OR-N-P does not.
(let* ((asked (make-string-output-stream))
       (*query-io* (make-two-way-stream (make-string-input-stream (format nil "no~%y~%")) asked)))
  (format t "~S~%" (list (yes-or-no-p) (y-or-n-p) (count (code-char 7) (get-output-stream-string asked)))))
; => (NIL T 1)
