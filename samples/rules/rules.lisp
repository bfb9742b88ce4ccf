;; dialect: common
;;;; What to do with an order. Edit this file while the engine runs.

(defun total (items)
  (loop for item in items sum (* (getf item :cents) (getf item :count))))

(defun decide (order)
  (destructuring-bind (&key customer items &allow-other-keys) order
    (let ((missing (find-if (lambda (item) (< (in-stock (getf item :name)) (getf item :count))) items)))
      (cond (missing (list :refuse :reason (format nil "too few of ~A" (getf missing :name))))
            ((> (total items) 100000) :review)
            ((equal customer "Ada") (list :accept :cents (round (* 9/10 (total items)))))
            (t (list :accept :cents (total items)))))))
