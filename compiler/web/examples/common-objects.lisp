(defclass square () ((side :initarg :side :reader side)))
(defclass blot () ())

(defgeneric area (shape)
  (:method ((shape square)) (expt (side shape) 2))
  (:method (shape)
    (error "A ~(~a~) has no area." (type-of shape))))

(defun report (shape)
  (handler-case (format t "~d~%" (area shape))
    (error (condition) (format t "~a~%" condition))))

(report (make-instance 'square :side 12))
; => 144
(report (make-instance 'blot))
; => A blot has no area.
