;;;; Grouping requests, and printing the groups as a table.

(in-package :logstat)

(defclass group ()
  ((name :initarg :name :reader name)
   (requests :initform 0 :accessor requests)
   (failures :initform 0 :accessor failures)
   (total-time :initform 0 :accessor total-time)
   (longest-time :initform 0 :accessor longest-time)))

(defgeneric group-name (key request)
  (:documentation "The name of the group of REQUEST, under the option --by KEY.")
  (:method ((key (eql :path)) request) (request-path request))
  (:method ((key (eql :day)) request) (request-day request))
  (:method ((key (eql :status)) request) (format nil "~Dxx" (floor (request-status request) 100))))

(defun count-request (request key groups)
  (let* ((name (group-name key request))
         (group (uiop:ensure-gethash name groups (lambda () (make-instance 'group :name name))))
         (time (request-milliseconds request)))
    (incf (requests group))
    (incf (total-time group) time)
    (setf (longest-time group) (max (longest-time group) time))
    (when (>= (request-status request) 500)
      (incf (failures group)))))

(defun largest-groups (groups count)
  (let* ((by-name (sort (loop for group being the hash-values of groups collect group) #'string< :key #'name))
         (by-size (stable-sort by-name #'> :key #'requests)))
    (subseq by-size 0 (and count (min count (length by-size))))))

(defun print-groups (groups title)
  (let ((width (reduce #'max groups :key (lambda (group) (length (name group))) :initial-value (length title))))
    (format t "~vA  requests  failed  mean ms  max ms~%" width title)
    (dolist (group groups)
      (format t "~vA~10:D~8:D~9,1F~8:D~%" width (name group) (requests group) (failures group)
              (float (/ (total-time group) (requests group)) 1d0) (longest-time group)))))
