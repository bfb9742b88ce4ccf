; dialect: common
; stress: no
; APPLY folds a list of arguments only so far, since it may be circular.
(format t "~s~%" (apply #'+ (make-list 100005 :initial-element 2)))
; => 200010
