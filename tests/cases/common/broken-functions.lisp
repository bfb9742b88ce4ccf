; dialect: common
; stress: no
; A malformed form in a function is an error only when it is reached.

(defmacro show (&rest forms) `(format t "~{~S~^ ~}~%" (list ,@forms)))
(setf *error-output* (make-broadcast-stream))

(defun broken (choice)
  (block outer
    (case choice
      (0 (undefined-macro ((a 1)) a))
      (1 (let ((a 1 2)) a))
      (2 (return-from nowhere))
      (3 (tagbody again (list (lambda () (return-from outer choice)) (go missing))))
      (4 (flet ((early () (return-from outer choice)) (1)) (early)))
      (5 (mapcar (lambda (x &rest) x) (list choice)))
      (t (funcall (lambda () (return-from outer :whole)))))))

(show (loop for choice to 6 collect (handler-case (broken choice) (error () choice))))
; => (0 1 2 3 4 5 :WHOLE)
