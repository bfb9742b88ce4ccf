; dialect: common
; Simulates a network of queues: structures, a heap of events, closures, keywords and floats.
; input: 300000
; small: 2000
(defstruct (event (:constructor event (time action))) time action)
(defstruct station name (servers 1) (busy 0) mean (waiting '()) (served 0) (delay 0d0) next)
(defstruct job arrived visits)

(defvar *agenda*)
(defvar *now*)
(defvar *seed*)

(defun uniform ()
  (setf *seed* (mod (* *seed* 48271) 2147483647))
  (/ *seed* 2147483647d0))

(defun exponential (mean) (* mean (- (log (uniform)))))

(defun earlier-p (one other) (< (event-time (aref *agenda* one)) (event-time (aref *agenda* other))))

(defun schedule (action &key (after 0d0))
  (do* ((child (vector-push-extend (event (+ *now* after) action) *agenda*) parent)
        (parent (floor (1- child) 2) (floor (1- child) 2)))
       ((or (zerop child) (earlier-p parent child)))
    (rotatef (aref *agenda* parent) (aref *agenda* child))))

(defun next-event ()
  (rotatef (aref *agenda* 0) (aref *agenda* (1- (length *agenda*))))
  (prog1 (vector-pop *agenda*)
    (loop with parent = 0
          for least = (loop with least = parent
                            for child from (1+ (* 2 parent)) repeat 2
                            when (and (< child (length *agenda*)) (earlier-p child least)) do (setf least child)
                            finally (return least))
          until (= least parent)
          do (rotatef (aref *agenda* parent) (aref *agenda* least))
             (setf parent least))))

(defun serve (station job)
  (incf (station-busy station))
  (incf (station-delay station) (- *now* (job-arrived job)))
  (schedule (lambda () (leave station job)) :after (exponential (station-mean station))))

(defun arrive (station job)
  (setf (job-arrived job) *now*)
  (incf (getf (job-visits job) (station-name station) 0))
  (if (< (station-busy station) (station-servers station))
      (serve station job)
      (setf (station-waiting station) (nconc (station-waiting station) (list job)))))

(defun leave (station job)
  (with-accessors ((busy station-busy) (waiting station-waiting) (next station-next)) station
    (decf busy)
    (incf (station-served station))
    (when waiting (serve station (pop waiting)))
    (let* ((dice (uniform)) (route (find-if (lambda (route) (< dice (car route))) next)))
      (when route (arrive (cdr route) job)))))

(defun main (n)
  (let* ((*agenda* (make-array 8 :adjustable t :fill-pointer 0)) (*now* 0d0) (*seed* 42)
         (desk (make-station :name :desk :mean 0.6d0))
         (shop (make-station :name :shop :mean 20d0 :servers 25))
         (till (make-station :name :till :mean 1.5d0 :servers 2)))
    (setf (station-next desk) `((0.7d0 . ,shop) (0.9d0 . ,till))
          (station-next shop) `((0.2d0 . ,desk) (0.95d0 . ,till)))
    (labels ((open-door (left)
               (arrive desk (make-job))
               (when (plusp left) (schedule (lambda () (open-door (1- left))) :after (exponential 1)))))
      (open-door n))
    (loop while (plusp (length *agenda*))
          do (let ((event (next-event)))
               (setf *now* (event-time event))
               (funcall (event-action event))))
    (loop for station in (list desk shop till)
          collect (format nil "~d ~,3f" (station-served station) (/ (station-delay station) (station-served station))))))
(format t "~a~%" (main (read)))
